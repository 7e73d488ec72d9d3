import type { Actor } from '../access/actor.js';

/** What a user was signed in with must end. For a deletion it is emitted while the row exists. */
export class UserAccessEnded {
  constructor(
    readonly actor: Actor,
    readonly userId: string,
    readonly cause: 'disabled' | 'deleted' | 'password_changed' | 'password_reset',
  ) {}
}

/** Whatever was sent to the user's former address must stop working. */
export class UserAddressChanged {
  constructor(readonly userId: string) {}
}

/** The picture is now an address that the user has typed, or none. */
export class UserPictureChanged {
  constructor(readonly userId: string) {}
}

/** Someone has proved the address of an account on which it was unconfirmed, and reset its password. */
export class UserAccountClaimed {
  constructor(
    readonly actor: Actor,
    readonly userId: string,
  ) {}
}
