import { ACR_VALUES } from '../../access/assurance.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { isRecord } from '../../platform/http/parameters.js';

export interface ClaimsRequest {
  idToken: string[];
  userinfo: string[];
  /** The one user for whom the request may succeed. */
  subject: string | undefined;
  /** The `acr` values asked for. An essential one has to be met. */
  acr: { values: string[]; essential: boolean };
}

function malformed(): OAuthError {
  return new OAuthError(
    'invalid_request',
    'The claims parameter must be a JSON object such as {"userinfo":{"email":null}}.',
  );
}

function objectIn(value: unknown): Record<string, unknown> {
  if (value === undefined || value === null) return {};
  if (!isRecord(value)) throw malformed();
  return value;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw malformed();
  }
}

/** §5.5.1.1: an essential `acr` that cannot be met fails the sign-in. `acr_values` never does. */
function readAcr({
  essential,
  value,
  values = value === undefined ? [] : [value],
}: Record<string, unknown>): ClaimsRequest['acr'] {
  if (!Array.isArray(values)) throw malformed();
  const known = ACR_VALUES.filter((acr) => values.includes(acr));
  if (essential === true && values.length > 0 && known.length === 0) {
    throw new OAuthError(
      'unmet_authentication_requirements',
      `The acr values that Postern can meet are ${ACR_VALUES.join(' and ')}.`,
    );
  }
  return { values: known, essential: essential === true };
}

/** OpenID Connect Core §5.5. */
export function readClaimsRequest(text: string | undefined): ClaimsRequest {
  const request = objectIn(text === undefined ? {} : parse(text));
  const idToken = objectIn(request.id_token);
  const { value: subject } = objectIn(idToken.sub);
  if (subject !== undefined && typeof subject !== 'string') throw malformed();

  return {
    idToken: Object.keys(idToken),
    userinfo: Object.keys(objectIn(request.userinfo)),
    subject,
    acr: readAcr(objectIn(idToken.acr)),
  };
}
