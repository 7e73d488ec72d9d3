import { EmailAddress } from '../../users/user-fields.js';

export class Recipient {
  @EmailAddress() email!: string;
}
