import type { Settings } from '../../platform/config/settings.js';
import type { Sealer } from '../../platform/sealing/sealer.js';
import { epochSeconds } from '../../platform/time.js';
import { getJson } from './check-issuer.js';
import { failed, type Finding, ok, warning } from './finding.js';
import { type Echo, PROBE, PROBE_HEADER, PROBE_ROUTE } from './probe.js';

/** RFC 5737: an address for documentation, which no visitor has. It is only a header's text. */
const FORGED = '192.0.2.1';
const SET_HEADER =
  'Have the proxy set the header. In nginx: proxy_set_header X-Forwarded-For $remote_addr;';

function judge(echo: Echo, { issuer, port }: Settings): Finding {
  const { peer, visitor, trustsPeer, forwardedFor } = echo;
  const isDirect = !issuer.secure && Number(new URL(issuer.id).port || 80) === port;
  if (isDirect && forwardedFor === FORGED) return ok('No proxy is in front of the issuer.');
  if (visitor === FORGED && forwardedFor === FORGED)
    return failed(
      "The proxy passes on a visitor's own X-Forwarded-For, so anyone can choose their address.",
      SET_HEADER,
    );
  if (!forwardedFor || forwardedFor === FORGED)
    return failed(
      'The proxy does not say who the visitor is, so all visitors share its rate limits.',
      `${SET_HEADER} Then set POSTERN_TRUST_PROXY=${peer}.`,
    );
  if (!trustsPeer)
    return failed(
      `The server does not trust the proxy at ${peer}, so all visitors share its rate limits.`,
      `Set POSTERN_TRUST_PROXY=${peer}, or the range of your proxies, and restart.`,
    );
  if (visitor === FORGED)
    return warning(
      'A forged X-Forwarded-For was believed, because this machine counts as a proxy itself.',
      `Keep POSTERN_TRUST_PROXY to the proxies alone. ${SET_HEADER}`,
    );
  return ok(`The server sees this machine as ${visitor}, and ignores a forged address.`);
}

/** Sends a forged address through the issuer, and asks the server what arrived. */
export async function checkProxy(settings: Settings, sealer: Sealer): Promise<Finding> {
  const url = settings.issuer.url(PROBE_ROUTE);
  const { status, body } = await getJson<Echo>(url, {
    [PROBE_HEADER]: sealer.seal(PROBE, epochSeconds() + 300),
    'x-forwarded-for': FORGED,
  });
  if (status === 200 && body?.visitor) return judge(body as Echo, settings);
  return warning(
    `${url} answers ${status}, so the headers could not be checked.`,
    'Let the proxy pass that path, and check that the server has the same encryption keys and time.',
  );
}
