import { NewClient } from '../../../clients/client.dto.js';
import { endpointProblem, redirectUriProblem } from '../../../clients/redirect-uri.js';
import { inWords, type Wording } from '../../../platform/errors/message.js';
import { validate } from '../../../platform/validation/validate.js';
import type { ForeignClient } from '../records.js';

/** The settings without the addresses that Postern cannot register. The rest of the client still works. */
export function usableSettings({ settings, warnings }: ForeignClient): NewClient {
  const usable =
    (label: string, problemOf: (uri: string) => Wording | undefined) => (uri: string) => {
      const problem = problemOf(uri);
      if (problem) {
        const why = uri.includes('*')
          ? `"${uri.slice(0, 200)}" has a wildcard, and Postern matches exactly`
          : inWords(problem, 'en', 'it').slice(0, -1);
        warnings.push(`A ${label} is left out: ${why}.`);
      }
      return !problem;
    };
  const { redirectUris: listed = [], postLogoutRedirectUris = [], backchannelLogoutUri } = settings;
  const redirectUris = listed.filter(usable('redirect URI', redirectUriProblem));
  let { grantTypes = [] } = settings;
  if (redirectUris.length === 0 && grantTypes.includes('authorization_code')) {
    grantTypes = grantTypes.filter((type) => type !== 'authorization_code');
    warnings.push(
      'It cannot sign users in until you give it a redirect URI and the grant type authorization_code. Try a sign-in: Refusals then shows the address, with a button that adds both.',
    );
  }
  return validate(NewClient, {
    ...settings,
    name: settings.name.slice(0, 100).toWellFormed(),
    grantTypes,
    redirectUris,
    postLogoutRedirectUris: [...new Set(postLogoutRedirectUris)]
      .filter((uri) => redirectUris.includes(uri) || !listed.includes(uri))
      .filter(usable('post-logout URI', redirectUriProblem)),
    backchannelLogoutUri:
      backchannelLogoutUri &&
      usable('back-channel logout URI', endpointProblem)(backchannelLogoutUri)
        ? backchannelLogoutUri
        : undefined,
  });
}
