import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiProduces, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { AdminAccess } from '../access/access.decorator.js';
import { sendCsv } from '../platform/paging/csv.js';
import { UserExport } from './user-export.js';
import { UserQuery } from './user.dto.js';

@Controller('api/admin/exports')
@ApiTags('Users')
export class UserExportController {
  constructor(private readonly users: UserExport) {}

  /** Download users as CSV, in the columns that the import reads */
  @Get('users')
  @AdminAccess('users:read')
  @ApiProduces('text/csv')
  @ApiOkResponse({ type: String })
  async exportUsers(@Query() query: UserQuery, @Res() reply: FastifyReply): Promise<void> {
    sendCsv(reply, 'users', await this.users.csv(query));
  }
}
