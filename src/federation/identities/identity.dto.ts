import { UpstreamProfile } from '../upstream/upstream-profile.js';

export class IdentityView extends UpstreamProfile {
  id!: string;
  /** The provider's id. */
  provider!: string;
  providerName!: string;
  /** It signs nobody in, because the provider has had another issuer or endpoint since it was made. */
  suspended!: boolean;
  createdAt!: Date;
  lastUsedAt!: Date;
}

export class IdentitiesView {
  identities!: IdentityView[];
}
