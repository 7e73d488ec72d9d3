import { Get, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { isDatabaseAway } from '../../platform/database/database-errors.js';
import { Public } from '../../platform/http/route-access.js';
import { ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { KeyRing } from '../keys/key-ring.js';
import { KeySet } from '../keys/key.dto.js';
import { ServerMetadata } from './discovery.dto.js';
import { MetadataService } from './metadata.service.js';

/** Shorter than the time for which a new key is published before it signs. */
const CACHED = 'public, max-age=60';

@ProtocolController()
export class DiscoveryController {
  constructor(
    private readonly discovery: MetadataService,
    private readonly ring: KeyRing,
  ) {}

  /** Get the server's metadata (OpenID Connect Discovery, RFC 8414) */
  @Get(['/.well-known/openid-configuration', '/.well-known/oauth-authorization-server'])
  @Public()
  async metadata(@Res({ passthrough: true }) reply: FastifyReply): Promise<ServerMetadata> {
    const metadata = await this.discovery.metadata();
    reply.header('cache-control', CACHED);
    return metadata;
  }

  /** Get the keys that verify Postern's tokens */
  @Get(['/.well-known/jwks.json', '/login/oauth/keys', '/.well-known/service/oauth/jwks.json'])
  @Public()
  async jwks(@Res({ passthrough: true }) reply: FastifyReply): Promise<KeySet> {
    // Apps can go on verifying tokens while the database is away.
    await this.ring.refresh().catch((error: unknown) => {
      if (!isDatabaseAway(error)) throw error;
    });
    reply.header('cache-control', CACHED);
    return { keys: this.ring.published() };
  }
}
