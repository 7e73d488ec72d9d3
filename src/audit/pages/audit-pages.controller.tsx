import { Get, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { sendCsv } from '../../platform/paging/csv.js';
import { AuditSearch } from '../audit-search.js';
import { AuditQuery } from '../audit.dto.js';
import { auditCsv } from './audit-csv.js';
import { AUDIT_PATH, AuditPage } from './audit.page.js';

@ConsoleController(AUDIT_PATH)
@MenuItem({
  group: 'Activity',
  label: 'Audit log',
  path: AUDIT_PATH,
  permission: 'audit:read',
})
export class AuditPagesController {
  constructor(
    private readonly events: AuditSearch,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['audit:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    const page = await this.events.search(filtersOf(AuditQuery, reply));
    this.pages.show(reply, <AuditPage page={page} />);
  }

  @Get('export')
  @Access({ permissions: ['audit:read'] })
  download(@Res() reply: FastifyReply): void {
    sendCsv(reply, 'audit-log', auditCsv(this.events, filtersOf(AuditQuery, reply)));
  }
}
