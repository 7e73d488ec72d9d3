import { IsBoolean, IsOptional, Matches } from 'class-validator';
import { Field } from '../../platform/validation/dto-fields.js';
import { Text } from '../../platform/validation/fields.js';

export class NewUsage {
  /** Such as `event_poster`. Nothing here can be changed later. */
  @Matches(/^[a-z][a-z\d_]*$/, { message: 'usage.name_form' })
  @Text(64)
  name!: string;
  @IsOptional() @Text(300) description?: string | null;
  @IsBoolean() imagesOnly!: boolean;
  /** An entity may have several files. Otherwise a new one replaces the old. */
  @IsBoolean() @Field({ label: 'Several files' }) many!: boolean;
  /** Anyone who knows a file's address may read it. */
  @IsBoolean() public!: boolean;
}

export class UsageView extends NewUsage {
  builtIn!: boolean;
}
