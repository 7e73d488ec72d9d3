import { ApiProperty } from '@nestjs/swagger';
import { IsNumber, IsOptional, Matches, Max, Min } from 'class-validator';
import { Omittable, Text } from '../../platform/validation/fields.js';
import { WholeNumber } from './whole-number.decorator.js';

export const ANY_OBJECT = { type: 'object', additionalProperties: true } as const;

export class WriteOptions {
  /** How sure the writer is, from 0 to 1; 1 by default. */
  @Omittable() @Max(1) @Min(0) @IsNumber() confidence?: number;

  /** Where the values come from, such as `inferred`. By default `app`, or `user` without an app. */
  @Omittable()
  @Matches(/^[A-Za-z0-9][\w.:-]*$/, {
    message: 'field.name_form',
  })
  @Text(50)
  source?: string;
}

export class PreferenceWrite extends WriteOptions {
  /** A JSON Merge Patch of the domain. Each of its keys is one atom. */
  @ApiProperty(ANY_OBJECT) preferences!: Record<string, unknown>;
}

export class Written {
  domain!: string;
  atoms_created!: number;
  atoms_updated!: number;
  atoms_removed!: number;
  /** Keys that are suppressed, and were left as they are. */
  atoms_skipped!: number;
}

export class DomainPreferences {
  domain!: string;
  @ApiProperty(ANY_OBJECT) preferences!: Record<string, unknown>;
  /** The mean of its atoms; 0 without any. */
  confidence!: number;
  last_updated!: Date | null;
  atom_count!: number;
}

export class AllPreferences {
  /** Those that the caller may read and that hold anything. */
  domains!: DomainPreferences[];
  total_atoms!: number;
}

export class AtomQuery {
  /** Only the atoms of this domain. */
  @IsOptional() @Text(100) domain?: string;
  /** 20 by default. */
  @WholeNumber(1, 200) limit?: number;
  @WholeNumber(0, 1_000_000) offset?: number;
}

export class AtomView {
  atom_id!: string;
  domain!: string;
  key!: string;
  @ApiProperty({
    oneOf: [
      { type: 'string' },
      { type: 'number' },
      { type: 'boolean' },
      { type: 'array', items: {} },
      ANY_OBJECT,
    ],
  })
  value!: unknown;
  confidence!: number;
  source!: string;
  created_at!: Date;
  updated_at!: Date;
}

export class AtomList {
  atoms!: AtomView[];
}

export class Pagination {
  limit!: number;
  offset!: number;
  total!: number;
  has_more!: boolean;
}

export class Suppression {
  @Text(100) atom_id!: string;
  /** Shown to the user. */
  @IsOptional() @Text(300) reason?: string;
}

export class Suppressed {
  atom_id!: string;
  @ApiProperty({ enum: ['suppressed'] }) status!: string;
  suppressed_at!: Date;
}

export class PreferenceExport {
  user_id!: string;
  exported_at!: Date;
  /** By domain. */
  @ApiProperty({ type: 'object', additionalProperties: ANY_OBJECT })
  preferences!: Record<string, object>;
  atoms!: AtomView[];
  total_atoms!: number;
}
