import { IsBoolean } from 'class-validator';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { Omittable, QueryFlag, Text } from '../../platform/validation/fields.js';

export class RegionInput {
  @Text(100) name!: string;
}

export class RegionMembership {
  /** False by default. */
  @Omittable() @IsBoolean() ambassador?: boolean;
}

export class RegionMemberQuery extends SearchQuery {
  @Omittable() @QueryFlag() ambassador?: boolean;
}

export class RegionView {
  id!: number;
  name!: string;
}
