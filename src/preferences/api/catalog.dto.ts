import { ApiProperty } from '@nestjs/swagger';
import { ANY_OBJECT } from './preference.dto.js';

export class DomainEntry {
  /** Also the name of its scope. */
  id!: string;
  name!: string;
  description!: string | null;
  schema_version!: string;
  /** Null where the caller may not read the domain. */
  atom_count!: number | null;
}

export class DomainList {
  domains!: DomainEntry[];
}

export class DomainSchema {
  domain!: string;
  version!: string;
  /** The `properties` of the schema. */
  @ApiProperty(ANY_OBJECT) properties!: object;
  /** The whole JSON Schema. Null where the domain accepts any key. */
  @ApiProperty({ ...ANY_OBJECT, nullable: true }) schema!: object | null;
}

export class DomainStats {
  domain!: string;
  atom_count!: number;
  last_updated!: Date | null;
  confidence_avg!: number;
  /** How many atoms come from each source. */
  @ApiProperty({ type: 'object', additionalProperties: { type: 'integer' } })
  sources!: Record<string, number>;
}
