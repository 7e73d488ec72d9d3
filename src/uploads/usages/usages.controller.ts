import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { NewUsage, UsageView } from './usage.dto.js';
import { UsagesService } from './usages.service.js';

@Controller('api/admin/upload-usages')
@ApiTags('Uploads')
export class UsagesController {
  constructor(private readonly usages: UsagesService) {}

  /** List what files can be used for */
  @Get()
  @AdminAccess('uploads:read')
  @ApiPage(UsageView)
  listUploadUsages(@Query() query: SearchQuery): Promise<Page<UsageView>> {
    return this.usages.list(query);
  }

  /** Add a usage type */
  @Post()
  @AdminAccess('uploads:write')
  createUploadUsage(@Acting() actor: Actor, @Body() input: NewUsage): Promise<UsageView> {
    return this.usages.create(actor, input);
  }

  /** Delete a usage type that no file has */
  @Delete(':name')
  @AdminAccess('uploads:write')
  @HttpCode(204)
  deleteUploadUsage(@Acting() actor: Actor, @Param('name') name: string): Promise<void> {
    return this.usages.remove(actor, name);
  }
}
