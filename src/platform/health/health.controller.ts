import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Database } from '../database/database.js';
import { requirePrimary } from '../database/watched-pool.js';
import { Public } from '../http/route-access.js';
import { Health } from './health.dto.js';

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
    await requirePrimary(this.database.pool);
    return { status: 'ok' };
  }
}
