import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Patch,
  Post,
  Put,
  Query,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { ApiPage } from '../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import type { Page } from '../platform/paging/paging.js';
import { RoleNames } from '../users/roles/role.dto.js';
import { MemberView } from '../users/user.dto.js';
import { GroupChanges, GroupQuery, GroupView, NewGroup } from './group.dto.js';
import { GroupsService } from './groups.service.js';

@Controller('api/admin/groups')
@ApiTags('Groups')
export class GroupsController {
  constructor(private readonly groups: GroupsService) {}

  /** List organisations and teams */
  @Get()
  @AdminAccess('groups:read')
  @ApiPage(GroupView)
  listGroups(@Query() query: GroupQuery): Promise<Page<GroupView>> {
    return this.groups.list(query);
  }

  /** Add an organisation or a team */
  @Post()
  @AdminAccess('groups:write')
  createGroup(@Acting() actor: Actor, @Body() input: NewGroup): Promise<GroupView> {
    return this.groups.create(actor, input);
  }

  /** Get a group */
  @Get(':name')
  @AdminAccess('groups:read')
  getGroup(@Param('name') name: string): Promise<GroupView> {
    return this.groups.get(name);
  }

  /** Change a group */
  @Patch(':name')
  @AdminAccess('groups:write')
  updateGroup(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Body() changes: GroupChanges,
  ): Promise<GroupView> {
    return this.groups.update(actor, name, changes);
  }

  /** Delete a team, or an organisation with its teams */
  @Delete(':name')
  @AdminAccess('groups:write')
  @HttpCode(204)
  deleteGroup(@Acting() actor: Actor, @Param('name') name: string): Promise<void> {
    return this.groups.remove(actor, name);
  }

  /** Set the roles that a group gives its members */
  @Put(':name/roles')
  @AdminAccess('roles:write')
  setGroupRoles(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Body() { roles }: RoleNames,
  ): Promise<GroupView> {
    return this.groups.setRoles(actor, name, roles);
  }

  /** List a group's members, with those of its teams */
  @Get(':name/members')
  @AdminAccess('groups:read')
  @ApiPage(MemberView)
  listGroupMembers(
    @Param('name') name: string,
    @Query() query: SearchQuery,
  ): Promise<Page<MemberView>> {
    return this.groups.members(name, query);
  }

  /** Add a member */
  @Put(':name/members/:userId')
  @AdminAccess('groups:write')
  @HttpCode(204)
  addGroupMember(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Param('userId') userId: string,
  ): Promise<void> {
    return this.groups.addMember(actor, name, userId);
  }

  /** Remove a member, from an organisation's teams too */
  @Delete(':name/members/:userId')
  @AdminAccess('groups:write')
  @HttpCode(204)
  removeGroupMember(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Param('userId') userId: string,
  ): Promise<void> {
    return this.groups.removeMember(actor, name, userId);
  }
}
