import { invalidTarget } from '../../scopes/resources/read-resources.js';
import { type Binding, invalidGrant, type TokenRequest } from './grant-handler.js';
import { Grant } from './grant.entity.js';
import type { InspectedGrant } from './grant.repository.js';

/** RFC 9449 §5 and §10. Whoever lacks the key learns nothing more, and can end nothing. */
export function checkDpopKey({ client, dpopKey }: TokenRequest, grant: InspectedGrant): void {
  if (grant.dpopKey !== null && grant.dpopKey !== dpopKey)
    throw invalidGrant(client, 'The grant is bound to a DPoP key. Send a proof of that key.');
}

/** RFC 8707 §2.2: a token is for resources that the user has approved. */
export function checkResources({ resources }: Binding, grant: Pick<Grant, 'resources'>): void {
  const fits = resources?.length
    ? resources.every((uri) => grant.resources.includes(uri))
    : !resources || grant.resources.length === 0;
  if (fits) return;
  throw invalidTarget(
    grant.resources.length > 0
      ? `The user authorized only these resources: ${grant.resources.join(' ')}`
      : 'The user authorized no resource. Send the parameter resource in the authorization request too.',
  );
}
