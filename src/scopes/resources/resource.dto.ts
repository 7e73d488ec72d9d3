import { ArrayNotEmpty, IsBoolean, IsOptional } from 'class-validator';
import { Names, Omittable, Rule, Text } from '../../platform/validation/fields.js';
import { resourceProblem } from './resource-uri.js';

class ResourceSettings {
  /** What the consent page calls it. Its URI is shown in any case. */
  @IsOptional() @Text(100) name?: string | null;
  /** Closed to self-registered clients, which can otherwise ask users for its scopes. */
  @Omittable() @IsBoolean() restricted?: boolean;
}

export class NewResource extends ResourceSettings {
  /** What clients send as `resource`, and tokens have as `aud`. */
  @Rule(resourceProblem) @Text(255) uri!: string;
  /** What its tokens can carry. Those that do not exist yet are added. */
  @ArrayNotEmpty() @Names(100) scopes!: string[];
}

export class ResourceChanges extends ResourceSettings {
  @Omittable() @ArrayNotEmpty() @Names(100) scopes?: string[];
}

export class ResourceView {
  uri!: string;
  name!: string | null;
  scopes!: string[];
  restricted!: boolean;
}
