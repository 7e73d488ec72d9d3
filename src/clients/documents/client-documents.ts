import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Actor, visitor } from '../../access/actor.js';
import { Settings } from '../../platform/config/settings.js';
import { say } from '../../platform/errors/message.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { callServer, jsonIn } from '../../platform/http/outbound.js';
import { isRecord } from '../../platform/http/parameters.js';
import { type Limit, networkOf, Throttle } from '../../platform/throttle/throttle.js';
import { secondsFromNow } from '../../platform/time.js';
import { ScopeCatalogs } from '../../scopes/scope-catalogs.js';
import { NewClient } from '../client.dto.js';
import { Client, isConfidential } from '../client.entity.js';
import { ClientRepository, type LiveClient } from '../client.repository.js';
import { ClientsService } from '../clients.service.js';
import { asMetadataError, invalidMetadata, Metadata } from '../registration/client-metadata.js';
import { checkRoom } from '../registration/registration.service.js';
import { ScopePolicy } from '../scope-policy.js';
import {
  documentAddressProblem,
  freshnessOf,
  looksLikeDocument,
  supplierOf,
} from './document-address.js';

const MAX_BYTES = 5120;

const READS: Limit = {
  name: 'client metadata documents asked for from your network',
  allowance: 100,
  window: 600,
};

function unusable(problem: string, reason?: string): OAuthError {
  return new OAuthError('invalid_client', `Invalid client: ${problem}`, { reason }, 'invalid');
}

/**
 * OAuth Client ID Metadata Documents: a client whose id is the address of its metadata. It is kept
 * as a self-registered client, and its row is the cache.
 */
@Injectable()
export class ClientDocuments {
  constructor(
    @InjectRepository(Client) private readonly rows: Repository<Client>,
    private readonly repository: ClientRepository,
    private readonly clients: ClientsService,
    private readonly catalogs: ScopeCatalogs,
    private readonly policy: ScopePolicy,
    private readonly throttle: Throttle,
    private readonly settings: Settings,
  ) {}

  /** Any client that a request names. */
  findClient(id: string, ip: string): Promise<LiveClient | undefined> {
    return looksLikeDocument(id) ? this.findByDocument(id, ip) : this.repository.find(id);
  }

  private async findByDocument(id: string, ip: string): Promise<LiveClient | undefined> {
    const stored = await this.repository.find(id);
    const freshUntil = stored?.documentFreshUntil;
    if (freshUntil === null) return stored;
    const problem = documentAddressProblem(id, this.settings);
    if (problem) throw unusable(`the client_id ${problem}.`);
    if (freshUntil && (!stored.active || freshUntil.getTime() > Date.now())) return stored;

    await this.throttle.strike(READS, networkOf(ip));
    const { body, headers } = await this.fetch(id, stored !== undefined);
    const documentFreshUntil = secondsFromNow(freshnessOf(headers['cache-control']));
    try {
      await this.keep(visitor(ip), await this.settingsIn(id, body), documentFreshUntil, stored);
    } catch (error) {
      const fault = asMetadataError(error);
      throw fault instanceof OAuthError ? unusable(`in its document, ${fault.message}`) : fault;
    }
    return this.repository.find(id);
  }

  private async fetch(url: string, isKnown: boolean): ReturnType<typeof callServer> {
    const suppliedBy = supplierOf(url, this.settings);
    const headers = { accept: 'application/json' };
    const reply = await callServer({ url, suppliedBy, headers, maxBytes: MAX_BYTES }).catch(
      messageOf,
    );
    if (typeof reply !== 'string' && reply.status === 200) return reply;

    // The cause stays private: it would tell a caller which names and ports exist.
    const reason = typeof reply === 'string' ? reply : `It answered ${reply.status}.`;
    const problem = `its document could not be read. It must be at a public address, answer 200 without a redirect, and have at most ${MAX_BYTES} bytes.`;
    // A client that hears `invalid_client` signs its users out, which an outage must not cause.
    if (isKnown && (typeof reply === 'string' || reply.status >= 500))
      throw new Refusal('unavailable', say('client.document_away', { problem }), {
        reason,
        retryAfter: 30,
      });
    throw unusable(problem, reason);
  }

  private async settingsIn(id: string, body: Buffer): Promise<NewClient & { id: string }> {
    const document = jsonIn(body);
    if (!isRecord(document)) throw invalidMetadata('there must be a JSON object.');
    const metadata = new Metadata({ token_endpoint_auth_method: 'none', ...document });
    if (document.client_id !== id)
      throw invalidMetadata("client_id must be the document's own URL.");
    if (!metadata.text('client_name')) throw invalidMetadata('client_name is required.');

    const settings = metadata.settings(this.policy.offer(await this.catalogs.current()));
    if ('client_secret' in document || (settings.confidential && !settings.privateKeyJwt))
      throw invalidMetadata(
        'there can be no secret: token_endpoint_auth_method must be none or private_key_jwt.',
      );
    return { ...settings, id };
  }

  private async keep(
    actor: Actor,
    client: NewClient & { id: string },
    documentFreshUntil: Date,
    stored: LiveClient | undefined,
  ): Promise<void> {
    const { id, confidential, ...settings } = client;
    const registrationMetadata = { document: JSON.stringify(settings) };
    if (!stored) {
      const provenance = {
        origin: 'self_registered',
        documentFreshUntil,
        registrationMetadata,
      } as const;
      await this.clients
        .create(actor, client, provenance, (tx) => checkRoom(tx, true))
        .catch(async (error: unknown) => {
          // Another request may have read it at the same time.
          if (!(await this.repository.find(id))) throw error;
        });
      return;
    }
    if (confidential !== isConfidential(stored))
      throw invalidMetadata(
        'token_endpoint_auth_method cannot change. Use a new URL, or have an admin delete the client.',
      );
    // Only what the document has changed, so that an admin's own changes hold.
    const before = JSON.parse(String(stored.registrationMetadata?.document)) as Record<
      string,
      unknown
    >;
    const changes = Object.entries(settings).filter(
      ([name, value]) => !isDeepStrictEqual(before[name], value),
    );
    if (changes.length > 0) await this.clients.update(actor, { id }, Object.fromEntries(changes));
    await this.rows.update({ id }, { documentFreshUntil, registrationMetadata });
  }
}
