import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { map, type Observable } from 'rxjs';

const ID_FIELDS = new Set(['id', 'userId', 'user_id', 'ownerId', 'uploaderId', 'by']);

/** OpenID Connect Core §8.1: a pairwise client sees its own `sub` wherever the user's id would be. */
@Injectable()
export class AliasInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { id, alias } = context.switchToHttp().getRequest<FastifyRequest>().user!;
    if (alias === undefined) return next.handle();
    const replace = (field: string, value: unknown) =>
      value === id && ID_FIELDS.has(field) ? alias : value;
    return next
      .handle()
      .pipe(map((body: unknown): unknown => body && JSON.parse(JSON.stringify(body, replace))));
  }
}
