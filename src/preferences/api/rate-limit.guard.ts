import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Quota } from '../../platform/throttle/quota.js';
import type { Limit } from '../../platform/throttle/throttle.js';
import { REQUESTS_A_MINUTE } from '../limits.js';

const REQUESTS: Limit = {
  name: 'requests for preferences',
  allowance: REQUESTS_A_MINUTE,
  window: 60,
};

/** Counts for each user and app, so that a busy app uses up nobody else's requests. */
@Injectable()
export class RateLimitGuard implements CanActivate {
  constructor(private readonly quota: Quota) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const { id, method, clientId = '' } = reply.request.user!;
    await this.quota.spend(REQUESTS, `${id} ${method} ${clientId}`, reply);
    return true;
  }
}
