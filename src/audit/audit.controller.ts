import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../access/access.decorator.js';
import { ApiPage } from '../platform/paging/api-page.decorator.js';
import type { Page } from '../platform/paging/paging.js';
import { AuditSearch } from './audit-search.js';
import { AuditEventView, AuditQuery } from './audit.dto.js';

@Controller('api/admin/audit')
@ApiTags('Audit log')
export class AuditController {
  constructor(private readonly events: AuditSearch) {}

  /** Search the audit log, newest first */
  @Get()
  @AdminAccess('audit:read')
  @ApiPage(AuditEventView)
  searchAuditLog(@Query() query: AuditQuery): Promise<Page<AuditEventView>> {
    return this.events.search(query);
  }
}
