import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Database, Statement } from '../database/database.js';
import { Public } from '../http/route-access.js';
import { Health } from './health.dto.js';

const PING = new Statement('SELECT 1');

@Controller('health')
@ApiTags('Health')
export class HealthController {
  constructor(private readonly database: Database) {}

  /** Check that the process answers */
  @Get('live')
  @Public()
  live(): Health {
    return { status: 'ok' };
  }

  /** Check that the process can use its database */
  @Get('ready')
  @Public()
  async ready(): Promise<Health> {
    await this.database.run(PING);
    return { status: 'ok' };
  }
}
