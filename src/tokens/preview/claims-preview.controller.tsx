import { Get, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { requirePermission } from '../../access/authority.js';
import { ClientRepository } from '../../clients/client.repository.js';
import { CLIENTS } from '../../clients/client.resource.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { ClaimsPreview, PreviewQuery } from './claims-preview.js';
import { ClaimsPreviewPage } from './claims-preview.page.js';

@ConsoleController(CLIENTS.path)
export class ClaimsPreviewController {
  constructor(
    private readonly clients: ClientRepository,
    private readonly previews: ClaimsPreview,
    private readonly pages: ConsolePages,
  ) {}

  @Get(':id/claims')
  @Access({ permissions: ['clients:read'] })
  async preview(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    requirePermission(actor, 'users:read', 'deed.see_claims');
    const client = await this.clients.find(id);
    if (!client) throw Refusal.notFound('client', id);
    const { user, scope } = filtersOf(PreviewQuery, reply);
    try {
      const preview = user ? await this.previews.of(client, user, scope) : undefined;
      this.pages.show(reply, <ClaimsPreviewPage client={client} preview={preview} />);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.pages.show(reply, <ClaimsPreviewPage client={client} refusal={error} />, {
        refusal: error,
        body: undefined,
      });
    }
  }
}
