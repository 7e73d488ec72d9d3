import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { AttributeChanges, AttributeView, NewAttribute } from './attribute.dto.js';
import { AttributesService } from './attributes.service.js';

@Controller('api/admin/attributes')
@ApiTags('Attributes')
export class AttributesController {
  constructor(private readonly attributes: AttributesService) {}

  /** List the custom fields of users */
  @Get()
  @AdminAccess('attributes:read')
  @ApiPage(AttributeView)
  listAttributes(@Query() query: SearchQuery): Promise<Page<AttributeView>> {
    return this.attributes.list(query);
  }

  /** Declare an attribute */
  @Post()
  @AdminAccess('attributes:write')
  createAttribute(@Acting() actor: Actor, @Body() input: NewAttribute): Promise<AttributeView> {
    return this.attributes.create(actor, input);
  }

  /** Get an attribute */
  @Get(':name')
  @AdminAccess('attributes:read')
  getAttribute(@Param('name') name: string): Promise<AttributeView> {
    return this.attributes.get(name);
  }

  /** Change an attribute; the values that users have stay */
  @Patch(':name')
  @AdminAccess('attributes:write')
  updateAttribute(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Body() changes: AttributeChanges,
  ): Promise<AttributeView> {
    return this.attributes.update(actor, name, changes);
  }

  /** Delete an attribute with every user's value */
  @Delete(':name')
  @AdminAccess('attributes:write')
  @HttpCode(204)
  deleteAttribute(@Acting() actor: Actor, @Param('name') name: string): Promise<void> {
    return this.attributes.remove(actor, name);
  }
}
