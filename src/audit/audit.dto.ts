import { ApiProperty } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import type { Wording } from '../platform/errors/message.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Field } from '../platform/validation/dto-fields.js';
import { Rule, Text } from '../platform/validation/fields.js';
import { actionPatternProblem, AUDIT_ACTIONS } from './audit-actions.js';

function timeProblem(text: string): Wording | undefined {
  const isTime =
    /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(text) && !Number.isNaN(Date.parse(text));
  return isTime ? undefined : 'field.time';
}

const PATTERNS = AUDIT_ACTIONS.flatMap((action) => [action.replace(/\..*/, '.*'), action]);
const ON_OFFER = Object.fromEntries(PATTERNS.map((pattern) => [pattern, pattern]));

export class AuditQuery extends SearchQuery {
  /** One action, or all of a kind as `user.*`. */
  @IsOptional() @Rule(actionPatternProblem) @Text(100) @Field({ words: ON_OFFER }) action?: string;
  @IsOptional() @Text(255) @Field({ form: null }) actorId?: string;
  @IsOptional() @Text(255) @Field({ form: null }) targetId?: string;
  /** Inclusive; ISO 8601. */
  @IsOptional()
  @Rule(timeProblem)
  @Text(40)
  @Field({ label: 'From', input: 'date' })
  since?: string;
  /** Exclusive; ISO 8601. */
  @IsOptional()
  @Rule(timeProblem)
  @Text(40)
  @Field({ label: 'Before', input: 'date' })
  until?: string;
}

export class AuditEventView {
  id!: string;
  at!: Date;
  /** The part before the dot is the kind of thing that `targetId` names. */
  @ApiProperty({ enum: AUDIT_ACTIONS }) action!: string;
  /** `user`, `client`, `operator` (the command line), `link` (a mailed one) or `anonymous`. */
  actorType!: string;
  actorId!: string | null;
  /** The app through which the actor called. */
  clientId!: string | null;
  ip!: string | null;
  targetId!: string;
  @ApiProperty({ type: 'object', additionalProperties: true }) details!: object;
}
