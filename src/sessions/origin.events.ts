import { Any, ArrayContains, IsNull } from 'typeorm';
import type { Actor } from '../access/actor.js';
import type { Authentication } from './authentication.js';

/** A sign-in is about to take a step or to become a session. Whoever knows that its origin has ended throws. */
export class SignInContinuing {
  constructor(readonly authentication: Authentication) {}
}

/** These linked accounts sign in no more, so what came through them must end. */
export class OriginEnded {
  constructor(
    readonly actor: Actor,
    readonly identities: { id: string; userId: string }[],
    /** What `amr` calls their provider. */
    readonly method: string,
  ) {}

  /** Finds the sessions or grants. Of those that have no origin, `amr` tells the kind of provider. */
  get where() {
    const userId = Any<string>(this.identities.map((identity) => identity.userId));
    return [
      { userId, identityId: Any<string>(this.identities.map(({ id }) => id)) },
      { userId, identityId: IsNull(), amr: ArrayContains([this.method]) },
    ];
  }
}
