import { ArrayNotEmpty, IsOptional } from 'class-validator';
import { Names, Omittable, Rule, Text } from '../../platform/validation/fields.js';
import { resourceProblem } from './resource-uri.js';

export class ResourceChanges {
  /** What the consent page calls it. Its URI is shown in any case. */
  @IsOptional() @Text(100) name?: string | null;
  /** What its tokens can carry. Those that do not exist yet are added. */
  @Omittable() @ArrayNotEmpty() @Names(100) scopes?: string[];
}

export class NewResource {
  /** What clients send as `resource`, and tokens have as `aud`. */
  @Rule(resourceProblem) @Text(255) uri!: string;
  /** What the consent page calls it. Its URI is shown in any case. */
  @IsOptional() @Text(100) name?: string | null;
  /** What its tokens can carry. Those that do not exist yet are added. */
  @ArrayNotEmpty() @Names(100) scopes!: string[];
}

export class ResourceView {
  uri!: string;
  name!: string | null;
  scopes!: string[];
}
