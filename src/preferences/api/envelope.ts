import { randomBytes } from 'node:crypto';
import { applyDecorators, Controller, HttpCode, type Type, UseGuards } from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse, ApiTags, getSchemaPath } from '@nestjs/swagger';
import { EnvelopeMeta } from '../../platform/http/envelope.dto.js';
import { Surface } from '../../platform/http/surface.js';
import { QUOTA_HEADERS } from '../../platform/throttle/quota.js';
import { RateLimitGuard } from './rate-limit.guard.js';

export interface Envelope<Data> {
  success: true;
  data: Data;
  meta: EnvelopeMeta;
}

export function envelope<Data>(data: Data): Envelope<Data> {
  const meta = { request_id: randomBytes(6).toString('hex'), timestamp: new Date() };
  return { success: true, data, meta };
}

export function EnvelopeController(path: string): ClassDecorator {
  return applyDecorators(
    Controller(`v1/${path}`),
    Surface('envelope'),
    ApiTags('Preferences'),
    UseGuards(RateLimitGuard),
  );
}

/** Declares a reply with `data` of this type, and with more members `beside` it. */
export function ApiEnvelope(data: Type, beside: Record<string, Type> = {}): MethodDecorator {
  const members = Object.entries({ data, ...beside, meta: EnvelopeMeta });
  const references = members.map(([name, type]) => [name, { $ref: getSchemaPath(type) }] as const);
  const headers = Object.entries(QUOTA_HEADERS).map(
    ([name, description]) => [name, { description, schema: { type: 'integer' } }] as const,
  );
  return applyDecorators(
    HttpCode(200),
    ApiExtraModels(...members.map(([, type]) => type)),
    ApiOkResponse({
      headers: Object.fromEntries(headers),
      schema: {
        type: 'object',
        required: ['success', ...members.map(([name]) => name)],
        properties: {
          success: { type: 'boolean', enum: [true] },
          ...Object.fromEntries(references),
        },
      },
    }),
  );
}
