import { isLoopbackHost } from '../../platform/config/issuer.js';
import type { Settings } from '../../platform/config/settings.js';
import { callServer, jsonIn } from '../../platform/http/outbound.js';
import { causeOf, failed, type Finding, ok, warning } from './finding.js';

const DISCOVERY = '/.well-known/openid-configuration';

export interface Visit {
  finding: Finding;
  /** Whether this deployment's discovery document came back. */
  answers: boolean;
  /** Seconds by which the issuer's clock is ahead of this one. */
  skew?: number;
}

/** Follows no redirect, so that nothing is contacted but the issuer. */
export async function getJson<Body>(url: string, headers: Record<string, string> = {}) {
  const reply = await callServer({ url, suppliedBy: 'operator', headers });
  const body = jsonIn(reply.body) as Partial<Body> | null | undefined;
  return { status: reply.status, date: reply.headers.date, body };
}

async function judgeReachable({ issuer, host }: Settings, isLocal: boolean): Promise<Finding> {
  if (isLocal && !isLoopbackHost(host === '::1' ? '[::1]' : host))
    return warning(
      `Postern listens on ${host}, but its issuer ${issuer.id} works on this machine only.`,
      'Set POSTERN_ISSUER to the https address that users and apps use.',
    );
  const metadata = `${issuer.origin}/.well-known/oauth-authorization-server${issuer.basePath}`;
  if (issuer.basePath && (await getJson(metadata)).status !== 200)
    return warning(
      `${metadata} does not answer, and RFC 8414 clients look there.`,
      'Have the proxy pass that path to Postern too.',
    );
  return ok(`${issuer.id} answers under its own name.`);
}

export async function checkIssuer(settings: Settings): Promise<Visit> {
  const { issuer, host, port } = settings;
  const isLocal = isLoopbackHost(new URL(issuer.id).hostname);
  const url = issuer.url(DISCOVERY);
  const route = `Have the proxy pass ${issuer.id} to ${host}, port ${port}, or correct POSTERN_ISSUER.`;
  try {
    const { status, date, body } = await getJson<{ issuer: string }>(url);
    // The header is cut to whole seconds.
    const skew = (Date.parse(date ?? '') + 500 - Date.now()) / 1000 || undefined;
    if (status !== 200 || typeof body?.issuer !== 'string') {
      const fix = status === 503 ? 'The server is away or has no database: see its log.' : route;
      const message = `${url} answers ${status}, with no discovery document.`;
      return { answers: false, finding: failed(message, fix) };
    }
    if (body.issuer !== issuer.id) {
      const message = `The server at ${issuer.id} calls itself ${body.issuer}, which apps refuse.`;
      const fix = 'Give every replica and command the same POSTERN_ISSUER, and restart.';
      return { answers: false, finding: failed(message, fix) };
    }
    return { answers: true, skew, finding: await judgeReachable(settings, isLocal) };
  } catch (error) {
    const message = `${issuer.id} does not answer: ${causeOf(error)}`;
    const finding = isLocal
      ? warning(message, 'Start the server with "postern serve", and run this again.')
      : failed(message, `Check that Postern runs, and the name's DNS and certificate. ${route}`);
    return { answers: false, finding };
  }
}
