import { IsOptional } from 'class-validator';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Text } from '../platform/validation/fields.js';

export class SessionQuery extends SearchQuery {
  @IsOptional() @Text(255) userId?: string;
}

export class SessionView {
  /** The `sid` claim. */
  id!: string;
  userId!: string;
  /** The session that makes this request. */
  current!: boolean;
  ip!: string;
  userAgent!: string | null;
  /** When the user last proved who they are. */
  authTime!: Date;
  createdAt!: Date;
  expiresAt!: Date;
}
