import { IsOptional, Matches } from 'class-validator';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Field } from '../platform/validation/dto-fields.js';
import { Text } from '../platform/validation/fields.js';

export class GroupChanges {
  @IsOptional() @Text(300) description?: string | null;
}

export class NewGroup extends GroupChanges {
  /** `org`, or `org:team` within an organisation that exists. A team's name is kept in lower case. */
  @Matches(/^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]*(:[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]*)?$/u, {
    message: 'group.name_form',
  })
  @Text(80)
  name!: string;
}

export class GroupQuery extends SearchQuery {
  /** The teams of this organisation. */
  @IsOptional() @Text(80) @Field({ form: null }) organisation?: string;
}

export class GroupView {
  name!: string;
  /** Null for an organisation. */
  organisation!: string | null;
  description!: string | null;
  /** Held by its members. Those of an organisation are held by its teams' members too. */
  roles!: string[];
}
