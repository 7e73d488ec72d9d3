import { IsOptional, Matches } from 'class-validator';
import type { Wording } from '../../platform/errors/message.js';
import { Rule, Text } from '../../platform/validation/fields.js';

function encodingProblem(label: string): Wording | undefined {
  try {
    new TextDecoder(label);
    return undefined;
  } catch {
    return 'field.encoding';
  }
}

export class ImportChoices {
  @IsOptional()
  @Matches(/^[\w.|:-]+$/, { message: 'import.prefix_form' })
  @Text(50)
  subPrefix?: string;

  @IsOptional() @Rule(encodingProblem) @Text(50) encoding?: string;
}
