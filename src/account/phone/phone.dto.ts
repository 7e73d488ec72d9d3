import { Text } from '../../platform/validation/fields.js';
import { PhoneNumber } from '../../users/user-fields.js';

export class PhoneToVerify {
  /** With its country code. It replaces the profile's once the code is confirmed. */
  @PhoneNumber() phoneNumber!: string;
}

export class PhoneConfirmation {
  @Text(100) code!: string;
}
