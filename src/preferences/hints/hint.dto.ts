import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn, IsOptional, IsString, MaxLength } from 'class-validator';
import { Text, Trimmed } from '../../platform/validation/fields.js';
import { WholeNumber } from '../api/whole-number.decorator.js';
import { HINT_FORMATS, type HintContent, type HintFormat } from './compose-hints.js';

export class HintQuery {
  /** Domains, separated by commas. By default all that you may read; others are left out. */
  @IsOptional() @Text(2000) domains?: string;
  /** 100 by default. */
  @WholeNumber(1, 10_000) max_tokens?: number;
  /** `text` by default. */
  @IsOptional()
  @Trimmed()
  @IsIn(HINT_FORMATS)
  @ApiPropertyOptional({ enum: HINT_FORMATS })
  format?: HintFormat;
  /** What the assistant is doing. Hints that share words with it come first. */
  @IsOptional() @MaxLength(1000) @IsString() context?: string;
}

export class Hints {
  /** Sentences for `text`, Markdown for `bullets`, and a summary by domain for `json`. */
  @ApiProperty({
    oneOf: [
      { type: 'array', items: { type: 'string' } },
      { type: 'string' },
      {
        type: 'object',
        additionalProperties: { type: 'object', properties: { summary: { type: 'string' } } },
      },
    ],
  })
  hints!: HintContent;
  domains_used!: string[];
  /** An estimate, never above `max_tokens`. */
  token_count!: number;
  @ApiProperty({ enum: HINT_FORMATS }) format!: HintFormat;
}
