import { Settings } from '../../platform/config/settings.js';
import { callServer, jsonIn } from '../../platform/http/outbound.js';
import { NewClient } from '../client.dto.js';
import { DEVICE_CODE } from '../client.entity.js';
import { supplierOf } from '../documents/document-address.js';
import { isNativeRedirect } from '../redirect-uri.js';
import { invalidMetadata, Metadata } from './client-metadata.js';

/** Where the client is told of subjects. */
function addressesOf({ redirectUris = [], backchannelLogoutUri }: NewClient): string[] {
  return backchannelLogoutUri ? [...redirectUris, backchannelLogoutUri] : redirectUris;
}

/** Whoever can collect tokens elsewhere than at a host does not speak for that host. */
function onlyHostOf(client: NewClient): string | null {
  const [redirectUris, grantTypes] = [addressesOf(client), client.grantTypes ?? []];
  if (redirectUris.some(isNativeRedirect) || grantTypes.includes(DEVICE_CODE)) return null;
  const [host, other] = new Set(redirectUris.map((uri) => new URL(uri).hostname));
  return host && !other ? host : null;
}

async function listedAt(url: string, settings: Settings): Promise<unknown> {
  try {
    const { status, body } = await callServer({
      url,
      suppliedBy: supplierOf(url, settings),
      headers: { accept: 'application/json' },
      maxBytes: 65_536,
    });
    return status === 200 ? jsonIn(body) : undefined;
  } catch {
    return undefined;
  }
}

/** OpenID Connect Core §8.1: the host whose clients share subjects. Null for a client by itself. */
export async function sectorOf(
  metadata: Metadata,
  client: NewClient,
  settings: Settings,
): Promise<string | null> {
  if (client.subjectType !== 'pairwise') return null;
  const url = metadata.text('sector_identifier_uri');
  if (url === undefined) return onlyHostOf(client);

  const redirectUris = addressesOf(client);
  const listed = /^https:/i.test(url) && URL.canParse(url) && (await listedAt(url, settings));
  if (!Array.isArray(listed) || !redirectUris.every((uri) => listed.includes(uri)))
    throw invalidMetadata(
      'sector_identifier_uri must be a public https URL of a JSON list that holds every redirect URI, and any back-channel logout URI.',
    );
  if (redirectUris.some(isNativeRedirect) || client.grantTypes?.includes(DEVICE_CODE))
    throw invalidMetadata('sector_identifier_uri is not for a client on a device.');
  return new URL(url).hostname;
}
