import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { isIP } from 'node:net';
import { isPublicAddress, publicLookup } from './public-address.js';

const TIMEOUT_MS = 10_000;

export interface OutboundPost {
  url: string;
  /** Whoever is not the operator gets public addresses only. */
  suppliedBy: 'operator' | 'outsider';
  headers: Record<string, string>;
  body: string;
}

/** Posts to another server and returns its status. It follows no redirect and reads no body. */
export async function postTo({ url, suppliedBy, headers, body }: OutboundPost): Promise<number> {
  const target = new URL(url);
  const guarded = suppliedBy === 'outsider';
  // An address written as digits is never looked up.
  const literal = target.hostname.replace(/^\[|\]$/g, '');
  if (guarded && isIP(literal) && !isPublicAddress(literal))
    throw new Error(`${literal} is not a public address.`);

  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const send = target.protocol === 'https:' ? httpsRequest : httpRequest;
  const options = {
    method: 'POST',
    headers: { 'user-agent': 'Postern', 'content-length': Buffer.byteLength(body), ...headers },
    // A pooled socket may have been opened for the operator, unchecked.
    agent: false,
    lookup: guarded ? publicLookup : undefined,
    signal,
  };
  return new Promise((resolve, reject) => {
    send(target, options, (response) => {
      resolve(response.statusCode ?? 0);
      response.destroy();
    })
      .on('error', (error) =>
        reject(signal.aborted ? new Error(`No answer in ${TIMEOUT_MS / 1000} seconds.`) : error),
      )
      .end(body);
  });
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}
