import { Get, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { sendCsv } from '../../platform/paging/csv.js';
import { UserExport } from '../user-export.js';
import { USERS } from '../user.resource.js';

@ConsoleController(`${USERS.path}.csv`)
export class UserDownloadController {
  constructor(private readonly users: UserExport) {}

  @Get()
  @Access({ permissions: ['users:read'] })
  async download(@Res() reply: FastifyReply): Promise<void> {
    sendCsv(reply, 'users', await this.users.csv());
  }
}
