import { Controller, Get, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Settings } from '../config/settings.js';
import { missingCredentials } from '../errors/oauth.error.js';
import { Refusal } from '../errors/refusal.js';
import { credentialsOf } from '../http/authorization-header.js';
import { Public } from '../http/route-access.js';
import { digest, matchesDigest } from '../sealing/secrets.js';
import { Metrics } from './metrics.js';

@Controller('metrics')
@ApiExcludeController()
export class MetricsController {
  constructor(
    private readonly metrics: Metrics,
    private readonly settings: Settings,
  ) {}

  /** Its token is a setting, so that it answers while the database is away. */
  @Get()
  @Public()
  async scrape(@Res() reply: FastifyReply): Promise<void> {
    const { metricsToken } = this.settings;
    if (!metricsToken) throw new Refusal('not_found', 'metrics.off');
    if (!matchesDigest(credentialsOf(reply.request, 'bearer') ?? '', digest(metricsToken)))
      throw missingCredentials('metrics.needs_token');
    reply.type('text/plain; version=0.0.4; charset=utf-8').send(await this.metrics.text());
  }
}
