import { UpstreamProfile } from '../upstream/upstream-profile.js';

export class IdentityView extends UpstreamProfile {
  id!: string;
  /** The provider's id. */
  provider!: string;
  providerName!: string;
  createdAt!: Date;
  lastUsedAt!: Date;
}

export class IdentitiesView {
  identities!: IdentityView[];
}
