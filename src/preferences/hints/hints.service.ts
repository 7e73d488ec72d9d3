import { Injectable } from '@nestjs/common';
import { splitList } from '../../platform/config/setting-types.js';
import { AtomRepository } from '../atoms/atom.repository.js';
import { type Caller, PreferenceAccess } from '../preference-access.js';
import { composeHints } from './compose-hints.js';
import type { HintQuery, Hints } from './hint.dto.js';

@Injectable()
export class HintsService {
  constructor(
    private readonly access: PreferenceAccess,
    private readonly atoms: AtomRepository,
  ) {}

  async for(caller: Caller, query: HintQuery): Promise<Hints> {
    const permit = await this.access.of(caller);
    const asked = splitList(query.domains ?? '');
    const domains = permit.readable.filter(({ id }) => asked.length === 0 || asked.includes(id));
    const facts = (await this.atoms.active(caller.id, domains)).map((atom) =>
      Object.assign(atom, { domainName: permit.find(atom.domainId).name }),
    );
    return composeHints(facts, query.format ?? 'text', query.max_tokens ?? 100, query.context);
  }
}
