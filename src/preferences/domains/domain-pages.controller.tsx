import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { readChanges, readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { parseJson } from '../../platform/http/body-parsers.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { validate } from '../../platform/validation/validate.js';
import { MAX_SCHEMA_DEPTH } from '../limits.js';
import { DomainChanges, NewDomain } from './domain.dto.js';
import {
  DOMAIN_FIELDS,
  DomainPage,
  DOMAINS_PATH,
  DomainsPage,
  formValuesOf,
  NEW_DOMAIN_FIELDS,
} from './domain.page.js';
import { DomainsService } from './domains.service.js';

function withParsedSchema(form: Record<string, unknown>): Record<string, unknown> {
  if (typeof form.schema !== 'string') return form;
  try {
    return { ...form, schema: parseJson(form.schema) };
  } catch {
    throw Refusal.field(
      'schema',
      `schema must be valid JSON, nested at most ${MAX_SCHEMA_DEPTH} deep.`,
    );
  }
}

@ConsoleController(DOMAINS_PATH)
@MenuItem({
  group: 'Apps',
  label: 'Preference domains',
  path: DOMAINS_PATH,
  permission: 'domains:read',
})
export class DomainPagesController {
  constructor(
    private readonly domains: DomainsService,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['domains:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(SearchQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['domains:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const input = validate(NewDomain, withParsedSchema(readForm(NEW_DOMAIN_FIELDS, reply)));
        const { id } = await this.domains.create(actor, input);
        this.pages.done(reply, itemPath(DOMAINS_PATH, id), 'added');
      },
    );
  }

  @Get(':id')
  @Access({ permissions: ['domains:read'] })
  async one(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, <DomainPage domain={await this.domains.get(id)} />);
  }

  @Post(':id')
  @Access({ permissions: ['domains:write'] })
  async update(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const domain = await this.domains.get(id);
    const changes = readChanges(DOMAIN_FIELDS, reply, formValuesOf(domain));
    await this.pages.save(
      reply,
      itemPath(DOMAINS_PATH, id),
      () => <DomainPage domain={domain} />,
      () => this.domains.update(actor, id, validate(DomainChanges, withParsedSchema(changes))),
    );
  }

  @Post(':id/delete')
  @Removal(DOMAINS_PATH, 'domain')
  @Access({ permissions: ['domains:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: DOMAINS_PATH,
      id,
      name: `the domain ${id}`,
      consequence: 'Its scope goes with it, and so do the preferences of every user in it.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.domains.remove(actor, id));
  }

  private async listPage(query: SearchQuery = {}): Promise<VNode> {
    return <DomainsPage page={await this.domains.list(query)} />;
  }
}
