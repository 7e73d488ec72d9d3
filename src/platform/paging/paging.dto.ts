import { Transform } from 'class-transformer';
import { IsInt, IsOptional, IsString, Max, MaxLength, Min } from 'class-validator';
import { Field } from '../validation/dto-fields.js';
import { Omittable, Text, Trimmed } from '../validation/fields.js';

export class PageQuery {
  /** The `nextCursor` of the page before. */
  @IsOptional() @Trimmed() @MaxLength(2000) @IsString() @Field({ form: null }) cursor?: string;

  /** Items on a page; 50 by default. */
  @Omittable()
  @Transform(({ value }) => (value === '' ? undefined : Number(value)))
  @Max(200)
  @Min(1)
  @IsInt()
  @Field({ form: null })
  limit?: number;
}

export class SearchQuery extends PageQuery {
  /** Text that the item's names contain, in any letter case. */
  @IsOptional() @Text(200) search?: string;
}
