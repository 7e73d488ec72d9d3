import { IsOptional } from 'class-validator';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Field } from '../platform/validation/dto-fields.js';
import { Text } from '../platform/validation/fields.js';

export class RefusalQuery extends SearchQuery {
  /** A reference, or text that the refusal contains. */
  @IsOptional() @Text(200) @Field({ label: 'Reference or text' }) override search?: string;
  @IsOptional() @Text(200) @Field({ form: null }) clientId?: string;
}

export class MismatchView {
  parameter!: string;
  /** Any one of these would have passed. */
  expected!: string[];
  received!: string;
}

/** What an app's owner sees: nothing about the user. */
export class FaultView {
  /** The end of the `error_description`, or the foot of the error page. */
  reference!: string;
  at!: Date;
  route!: string;
  /** The OAuth error code. */
  error!: string;
  /** What the caller was told. */
  rule!: string;
  mismatch!: MismatchView | null;
  /** What to change. */
  fix!: string;
}

export class RefusalView extends FaultView {
  /** What the caller was not told. */
  reason!: string | null;
  /** Null when the request named no client that exists. */
  clientId!: string | null;
  ip!: string;
}
