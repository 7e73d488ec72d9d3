import { IsOptional } from 'class-validator';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Text } from '../platform/validation/fields.js';

export class ConsentQuery extends SearchQuery {
  @IsOptional() @Text(255) userId?: string;
  @IsOptional() @Text(200) clientId?: string;
}

/** An app that has access to an account: by a remembered choice, by live tokens, or by both. */
export class ConsentView {
  userId!: string;
  clientId!: string;
  clientName!: string;
  scopes!: string[];
  /** The APIs that its access is for, beside Postern's own. */
  resources!: string[];
  /** The names of the apps whose tokens it has exchanged, to act for the user. */
  through!: string[];
  remembered!: boolean;
  /** When it was last approved or last got tokens. */
  lastUsedAt!: Date;
}
