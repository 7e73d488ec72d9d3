import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { NewResource, ResourceChanges, ResourceView } from './resource.dto.js';
import { ResourcesService } from './resources.service.js';

/** A resource's URI is percent-encoded in the path. */
@Controller('api/admin/resources')
@ApiTags('Resources')
export class ResourcesController {
  constructor(private readonly resources: ResourcesService) {}

  /** List the APIs that tokens can be meant for */
  @Get()
  @AdminAccess('scopes:read')
  @ApiPage(ResourceView)
  listResources(@Query() query: SearchQuery): Promise<Page<ResourceView>> {
    return this.resources.list(query);
  }

  /** Add a resource, and those of its scopes that are new */
  @Post()
  @AdminAccess('scopes:write')
  createResource(@Acting() actor: Actor, @Body() input: NewResource): Promise<ResourceView> {
    return this.resources.create(actor, input);
  }

  /** Get a resource by its percent-encoded URI */
  @Get(':uri')
  @AdminAccess('scopes:read')
  getResource(@Param('uri') uri: string): Promise<ResourceView> {
    return this.resources.get(uri);
  }

  /** Change a resource */
  @Patch(':uri')
  @AdminAccess('scopes:write')
  updateResource(
    @Acting() actor: Actor,
    @Param('uri') uri: string,
    @Body() changes: ResourceChanges,
  ): Promise<ResourceView> {
    return this.resources.update(actor, uri, changes);
  }

  /** Delete a resource, ending its tokens */
  @Delete(':uri')
  @AdminAccess('scopes:write')
  @HttpCode(204)
  deleteResource(@Acting() actor: Actor, @Param('uri') uri: string): Promise<void> {
    return this.resources.remove(actor, uri);
  }
}
