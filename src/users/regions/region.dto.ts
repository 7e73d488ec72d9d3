import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { Field } from '../../platform/validation/dto-fields.js';
import { Flag, Omittable, QueryFlag, Text } from '../../platform/validation/fields.js';

export class RegionInput {
  /** Shown in the `regions` claim. */
  @Text(100) name!: string;
}

export class RegionMembership {
  /** Add a member again to change this. */
  @Flag() ambassador?: boolean;
}

export class RegionMemberQuery extends SearchQuery {
  @Omittable()
  @QueryFlag()
  @Field({ label: 'Show', words: { '': 'All members', true: 'Ambassadors' } })
  ambassador?: boolean;
}

export class RegionView {
  id!: number;
  name!: string;
}
