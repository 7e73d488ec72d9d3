import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { UserId } from '../../access/actor.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { MAX_BODY_BYTES } from '../../platform/http/body-parsers.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Pages } from '../../platform/pages/pages.js';
import { phrase } from '../../platform/translations/translate.js';
import { AccountPages } from '../../account/account-controller.decorator.js';
import { AccountSection } from '../../account/account-sections.js';
import { Calling } from '../api/parameters.js';
import type { Atom } from '../atoms/atom.entity.js';
import { AtomRepository } from '../atoms/atom.repository.js';
import { PreferenceWriter } from '../atoms/preference-writer.js';
import { DomainsService } from '../domains/domains.service.js';
import type { Caller } from '../preference-access.js';
import { OwnPreferences } from './own-preferences.js';
import {
  EditPage,
  ERASE_ALL_ROUTE,
  EraseAllPage,
  PREFERENCES_ROUTE,
  PreferencesPage,
} from './preference.pages.js';

const NOTICES = new Map([
  ['saved', phrase('The preference is saved.')],
  ['hidden', phrase('The preference is hidden from apps.')],
  ['erased', phrase('Erased.')],
]);

@AccountPages()
@AccountSection({
  route: PREFERENCES_ROUTE,
  title: phrase('Preferences'),
  summary: phrase('What apps know about your tastes'),
})
export class PreferencePagesController {
  constructor(
    private readonly own: OwnPreferences,
    private readonly atoms: AtomRepository,
    private readonly domains: DomainsService,
    private readonly writer: PreferenceWriter,
    private readonly pages: Pages,
  ) {}

  dataOf(userId: string): Promise<unknown> {
    return this.own.of(userId);
  }

  @Get(PREFERENCES_ROUTE)
  @Access()
  async list(@UserId() userId: string, @Res() reply: FastifyReply): Promise<void> {
    const notice = NOTICES.get(Parameters.of(reply.request).optional('done') ?? '');
    this.pages.show(reply, <PreferencesPage {...await this.stored(userId)} notice={notice} />);
  }

  @Post(PREFERENCES_ROUTE)
  @Access()
  async addOrErase(@Calling() caller: Caller, @Res() reply: FastifyReply): Promise<void> {
    const form = Parameters.of(reply.request);
    if (form.has('end')) {
      await this.pages.unlessGone(
        reply,
        this.writer.erase(caller.id, { id: form.required('end') }),
      );
      return this.done(reply, 'erased');
    }
    const [domain, key] = [form.required('domain'), form.optional('key')?.trim() ?? ''];
    const value = form.optional('value', MAX_BODY_BYTES) ?? '';
    const stored = await this.stored(caller.id);
    await this.pages.submit(
      reply,
      async () => {
        await this.own.set(caller, domain, key, value);
        this.done(reply, 'saved');
      },
      (refusal) => <PreferencesPage {...stored} typed={{ domain, key, value }} refusal={refusal} />,
    );
  }

  @Get(ERASE_ALL_ROUTE)
  @Access()
  askToEraseAll(@Res() reply: FastifyReply): void {
    this.pages.show(reply, <EraseAllPage />);
  }

  @Post(ERASE_ALL_ROUTE)
  @Access()
  async eraseAll(@UserId() userId: string, @Res() reply: FastifyReply): Promise<void> {
    await this.writer.erase(userId, 'all');
    this.done(reply, 'erased');
  }

  @Get(`${PREFERENCES_ROUTE}/:id`)
  @Access()
  async edit(
    @UserId() userId: string,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    this.pages.show(reply, <EditPage atom={await this.atom(userId, id)} />);
  }

  @Post(`${PREFERENCES_ROUTE}/:id`)
  @Access()
  async save(
    @Calling() caller: Caller,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const atom = await this.atom(caller.id, id);
    const form = Parameters.of(reply.request);
    if (form.has('suppress')) {
      await this.writer.suppress(caller, { atom_id: id });
      return this.done(reply, 'hidden');
    }
    const typed = form.optional('value', MAX_BODY_BYTES) ?? '';
    await this.pages.submit(
      reply,
      async () => {
        await this.own.set(caller, atom.domainId, atom.key, typed);
        this.done(reply, 'saved');
      },
      (refusal) => <EditPage atom={atom} typed={typed} refusal={refusal} />,
    );
  }

  private async stored(userId: string) {
    return { atoms: await this.own.of(userId), domains: (await this.domains.snapshot()).domains };
  }

  private async atom(userId: string, id: string): Promise<Atom> {
    const atom = await this.atoms.find(userId, id);
    if (!atom) throw new Refusal('not_found', 'request.no_route');
    return atom;
  }

  private done(reply: FastifyReply, notice: string): void {
    this.pages.goTo(reply, PREFERENCES_ROUTE, { done: notice });
  }
}
