import { IsBoolean } from 'class-validator';
import { Names, Omittable, Text } from '../../platform/validation/fields.js';
import { ApplicationSettings } from '../client.dto.js';

export class NewApplication extends ApplicationSettings {
  /** Shown to users. */
  @Text(100) name!: string;
  /** From the operator's list, which never has admin scopes. */
  @Names() scopes!: string[];
  /** A confidential app gets a secret. False by default. */
  @Omittable() @IsBoolean() confidential?: boolean;
}

export class ApplicationChanges extends ApplicationSettings {
  @Omittable() @Text(100) name?: string;
  @Omittable() @Names() scopes?: string[];
}
