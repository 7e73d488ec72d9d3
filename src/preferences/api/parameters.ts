import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Refusal } from '../../platform/errors/refusal.js';
import { isRecord } from '../../platform/http/parameters.js';
import { validate } from '../../platform/validation/validate.js';
import type { Caller } from '../preference-access.js';
import { type PreferenceWrite, WriteOptions } from './preference.dto.js';

/** The request's `Caller`. A client that calls in its own name is refused. */
export const Calling = createParamDecorator((_: unknown, context: ExecutionContext): Caller => {
  const { user } = context.switchToHttp().getRequest<FastifyRequest>();
  if (user?.type === 'user') return user;
  throw new Refusal('forbidden', 'preference.user_only');
});

/** In place of `@Body()`, whose validation would refuse a key such as `constructor`. */
export const WriteBody = createParamDecorator(
  (_: unknown, context: ExecutionContext): PreferenceWrite => {
    const { body } = context.switchToHttp().getRequest<FastifyRequest>();
    const { preferences, ...options } = isRecord(body) ? body : {};
    if (!isRecord(preferences)) throw Refusal.field('preferences', 'preference.not_object');
    const { confidence, source } = validate(WriteOptions, options);
    return { preferences, confidence, source };
  },
);
