import { type ClientRequest, Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { isIP, type LookupFunction, type Socket } from 'node:net';
import {
  checkServerIdentity,
  createSecureContext,
  type ConnectionOptions,
  rootCertificates,
} from 'node:tls';
import { promisify } from 'node:util';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { readEnvironment } from '../config/environment.js';
import { type OutboundSettings, proxyFor } from '../config/outbound-settings.js';
import { Settings } from '../config/settings.js';

interface AgentOptions extends Pick<ConnectionOptions, 'secureContext'> {
  /** Decides the target's address, also behind a proxy. */
  lookup?: LookupFunction;
  signal?: AbortSignal;
  keepAlive?: boolean;
  maxSockets?: number;
}

type Connection = Parameters<HttpsProxyAgent<string>['connect']>[1];

class Tunnel extends HttpsProxyAgent<string> {
  constructor(
    proxy: string,
    private readonly given: AgentOptions,
  ) {
    // The proxy is the operator's, so its own address is not checked.
    super(proxy, { ...given, lookup: undefined });
  }

  override async connect(request: ClientRequest, options: Connection): Promise<Socket> {
    const { lookup, secureContext } = this.given;
    const name = options.host!;
    // The proxy is given the checked address. Its own look-up of the name could find another.
    const host = lookup ? ((await promisify(lookup)(name, {})) as string) : name;
    const tls: ConnectionOptions = {
      secureContext,
      servername: isIP(name) ? '' : name,
      // For a target without a name, Node would compare the certificate with the proxy's.
      checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
    };
    let status = 0;
    request.once('proxyConnect', (answer: { statusCode: number }) => (status = answer.statusCode));
    const socket = await super.connect(request, { ...options, ...tls, host } as Connection);
    if (status !== 200) throw new Error(`The proxy answered ${status}.`);
    return socket;
  }
}

export function trustedBy({ extraCa }: OutboundSettings): string[] | undefined {
  return extraCa ? [...rootCertificates, extraCa] : undefined;
}

let ofProcess: (OutboundSettings & AgentOptions) | undefined;

function readOnce(): OutboundSettings & AgentOptions {
  const { outbound } = new Settings(readEnvironment());
  const ca = trustedBy(outbound);
  return { ...outbound, secureContext: ca && createSecureContext({ ca }) };
}

/** Connects to `target` by the proxy and with the CA of this process's settings. */
export function agentFor(target: URL, given: AgentOptions): HttpAgent {
  ofProcess ??= readOnce();
  const options = { ...given, secureContext: ofProcess.secureContext };
  const proxy = proxyFor(target, ofProcess);
  const isSecure = target.protocol === 'https:';
  if (!proxy) return isSecure ? new HttpsAgent(options) : new HttpAgent(options);
  // Many proxies open tunnels to port 443 alone, so plain HTTP takes one only to fix the address.
  return isSecure || given.lookup ? new Tunnel(proxy, options) : new HttpProxyAgent(proxy, options);
}
