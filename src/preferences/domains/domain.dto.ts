import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsNotIn, IsObject, IsOptional, Matches } from 'class-validator';
import { ChangesType, CompleteType, Field } from '../../platform/validation/dto-fields.js';
import { Text } from '../../platform/validation/fields.js';
import { ANY_OBJECT } from '../api/preference.dto.js';

/** Routes beside `/v1/preferences/{domain}`. */
const RESERVED = ['atoms', 'export', 'suppress'];

export class NewDomain {
  /** Such as `book_profile`. Its scope gets this name too. */
  @IsNotIn(RESERVED, { message: 'domain.id_reserved' })
  @Matches(/^[a-z][a-z0-9_-]*$/, {
    message: 'domain.id_form',
  })
  @Text(50)
  id!: string;

  /** What users see, such as "Books". */
  @Text(100) name!: string;
  @IsOptional() @Text(300) description?: string | null;

  /** For a user's keys and values together. Without one, any key is accepted. */
  @IsOptional()
  @IsObject({ message: 'field.json_object' })
  @ApiPropertyOptional({ ...ANY_OBJECT, nullable: true })
  @Field({ label: 'JSON Schema' })
  schema?: object | null;
}

export class DomainChanges extends ChangesType(NewDomain, ['id']) {}

export class DomainView extends CompleteType(NewDomain) {
  /** Counted up by each change of the schema. */
  schemaVersion!: number;
  /** A built-in domain cannot be deleted. */
  builtIn!: boolean;
}
