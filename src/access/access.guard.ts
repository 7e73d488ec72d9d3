import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Settings } from '../platform/config/settings.js';
import { Csrf } from '../platform/http/csrf.js';
import { ACCESS, isRead, type PublicAccess } from '../platform/http/route-access.js';
import { surfaceOf } from '../platform/http/surface.js';
import type { AccessRule } from './access.decorator.js';
import { AuthenticationGuard } from './authentication.guard.js';
import { checkAccess } from './check-access.js';

/** Stands before every route, and enforces what the route declares. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly authentication: AuthenticationGuard,
    private readonly csrf: Csrf,
    private readonly settings: Settings,
  ) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const rule = Reflect.getMetadata(ACCESS, context.getHandler()) as AccessRule | PublicAccess;
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    const isOwnForm =
      !isRead(request.method) &&
      surfaceOf(request) === 'page' &&
      !('public' in rule && rule.postedByApps);
    if (isOwnForm) this.csrf.checkForm(request);
    return 'public' in rule || this.admit(context, request, rule);
  }

  private async admit(
    context: ExecutionContext,
    request: FastifyRequest,
    rule: AccessRule,
  ): Promise<boolean> {
    await this.authentication.canActivate(context);
    const caller = request.user!;
    if (caller.method === 'session' && !isRead(request.method) && surfaceOf(request) !== 'page') {
      this.csrf.checkOrigin(request);
    }
    checkAccess(
      rule.demand ? { ...rule, ...this.settings.demands[rule.demand] } : rule,
      caller,
      request.method,
    );
    return true;
  }
}
