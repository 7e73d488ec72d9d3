import { IsOptional, Matches } from 'class-validator';
import { Rule, Text } from '../../platform/validation/fields.js';

function encodingProblem(label: string): string | undefined {
  try {
    new TextDecoder(label);
    return undefined;
  } catch {
    return 'must name a code page such as windows-1250, macintosh or shift_jis';
  }
}

export class ImportChoices {
  @IsOptional()
  @Matches(/^[\w.|:-]+$/, { message: '$property may hold letters, digits and . _ - : |' })
  @Text(50)
  subPrefix?: string;

  @IsOptional() @Rule(encodingProblem) @Text(50) encoding?: string;
}
