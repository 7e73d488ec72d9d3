import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { PageQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { KeyRotation, KeyView } from './key.dto.js';
import { KeysService } from './keys.service.js';

@Controller('api/admin/keys')
@ApiTags('Signing keys')
export class KeysController {
  constructor(private readonly keys: KeysService) {}

  /** List the signing keys, newest first */
  @Get()
  @AdminAccess('keys:read')
  @ApiPage(KeyView)
  listKeys(@Query() query: PageQuery): Promise<Page<KeyView>> {
    return this.keys.page(query);
  }

  /** Add a key, which is published first and then takes over */
  @Post()
  @AdminAccess('keys:write')
  rotateKeys(@Acting() actor: Actor, @Body() { now }: KeyRotation): Promise<KeyView> {
    return this.keys.rotate(actor, now);
  }

  /** Withdraw a key, and with it every token that it signed */
  @Delete(':id')
  @AdminAccess('keys:write')
  @HttpCode(204)
  withdrawKey(@Acting() actor: Actor, @Param('id') id: string): Promise<void> {
    return this.keys.withdraw(actor, id);
  }
}
