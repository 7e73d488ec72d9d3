import { ApiPropertyOptional } from '@nestjs/swagger';

class Coded {
  /** Names the cause for programs, such as `client.exists`. The words may change, and this does not. */
  code!: string;
  /** The values in the words. */
  @ApiPropertyOptional({ type: 'object', additionalProperties: true }) params?: object;
}

export class FieldProblem extends Coded {
  /** The input's name; a nested one is written `address.country`. */
  field!: string;
  message!: string;
}

/** An error of the REST API (RFC 9457). */
export class Problem extends Coded {
  type!: string;
  title!: string;
  status!: number;
  /** The cause, and where possible what to change. */
  detail!: string;
  /** Finds this request in the server's log. */
  reference!: string;
  /** The inputs at fault. */
  errors?: FieldProblem[];
  /** What the caller lacks, under `roles`, `permissions`, `kyc`, `methods` or `scopes`. */
  missing?: Record<string, readonly string[]>;
}

/** An error of a protocol route (RFC 6749 §5.2). */
export class ProtocolError {
  error!: string;
  error_description!: string;
}
