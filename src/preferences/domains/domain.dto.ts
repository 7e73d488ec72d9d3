import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsNotIn, IsObject, IsOptional, Matches } from 'class-validator';
import { Omittable, Text } from '../../platform/validation/fields.js';
import { ANY_OBJECT } from '../api/preference.dto.js';

/** Routes beside `/v1/preferences/{domain}`. */
const RESERVED = ['atoms', 'export', 'suppress'];

class DomainContent {
  @IsOptional() @Text(300) description?: string | null;

  /** A JSON Schema for a user's keys and values together. Null accepts any key. */
  @IsOptional()
  @IsObject({ message: '$property must be a JSON object' })
  @ApiPropertyOptional({ ...ANY_OBJECT, nullable: true })
  schema?: object | null;
}

export class NewDomain extends DomainContent {
  /** Also the name of the scope that is made for it. */
  @IsNotIn(RESERVED, { message: '$property must not be atoms, export or suppress' })
  @Matches(/^[a-z][a-z0-9_-]*$/, {
    message: '$property may hold small letters, digits, _ and -, and must start with a letter',
  })
  @Text(50)
  id!: string;

  /** What users see, such as "Books". */
  @Text(100) name!: string;
}

export class DomainChanges extends DomainContent {
  @Omittable() @Text(100) name?: string;
}

export class DomainView {
  id!: string;
  name!: string;
  description!: string | null;
  @ApiProperty({ ...ANY_OBJECT, nullable: true }) schema!: object | null;
  /** Counted up by each change of the schema. */
  schemaVersion!: number;
  /** A built-in domain cannot be deleted. */
  builtIn!: boolean;
}
