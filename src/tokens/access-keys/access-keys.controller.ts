import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access, AdminAccess, OwnAccess } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { AccessKeyView, IssuedAccessKey, NewAccessKey } from './access-key.dto.js';
import { AccessKeysService } from './access-keys.service.js';

@Controller('api')
@ApiTags('Access keys')
export class AccessKeysController {
  constructor(private readonly keys: AccessKeysService) {}

  /** List your access keys */
  @Get('user/access-keys')
  @OwnAccess()
  @ApiPage(AccessKeyView)
  listOwnAccessKeys(
    @UserId() userId: string,
    @Query() query: SearchQuery,
  ): Promise<Page<AccessKeyView>> {
    return this.keys.list(userId, query);
  }

  /** Make an access key */
  @Post('user/access-keys')
  @Access({ fresh: true, demand: 'accessKey' })
  createOwnAccessKey(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Body() input: NewAccessKey,
  ): Promise<IssuedAccessKey> {
    return this.keys.create(actor, userId, input);
  }

  /** Delete one of your access keys */
  @Delete('user/access-keys/:id')
  @Access({ fresh: true })
  @HttpCode(204)
  deleteOwnAccessKey(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Param('id') id: string,
  ): Promise<void> {
    return this.keys.remove(actor, userId, id);
  }

  /** List a user's access keys */
  @Get('admin/users/:id/access-keys')
  @AdminAccess('users:read')
  @ApiPage(AccessKeyView)
  listAccessKeys(
    @Param('id') userId: string,
    @Query() query: SearchQuery,
  ): Promise<Page<AccessKeyView>> {
    return this.keys.list(userId, query);
  }

  /** Delete a user's access key */
  @Delete('admin/users/:id/access-keys/:keyId')
  @AdminAccess('users:write')
  @HttpCode(204)
  deleteAccessKey(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Param('keyId') keyId: string,
  ): Promise<void> {
    return this.keys.remove(actor, userId, keyId);
  }
}
