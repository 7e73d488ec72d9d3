import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { Change } from '../../audit/change.js';
import { Database } from '../../platform/database/database.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Events } from '../../platform/events.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { defaultsOf } from '../../platform/validation/dto-fields.js';
import { foldCase } from '../../platform/validation/fields.js';
import { lockDirectory } from '../directory-lock.js';
import { asMeant, checkedValue } from './attribute-values.js';
import { AttributeChanges, NewAttribute } from './attribute.dto.js';
import { Attribute } from './attribute.entity.js';
import { AttributeRepository } from './attribute.repository.js';

const MAX_ATTRIBUTES = 100;

export class AttributeChanged extends Change<Attribute> {}

/** Declares attributes. */
@Injectable()
export class AttributesService {
  constructor(
    @InjectRepository(Attribute) private readonly attributes: Repository<Attribute>,
    private readonly database: Database,
    private readonly repository: AttributeRepository,
    private readonly events: Events,
  ) {}

  list(query: SearchQuery): Promise<Page<Attribute>> {
    return paginate(this.attributes, query, { by: 'name', searchIn: ['name', 'label'] });
  }

  all(manager = this.attributes.manager): Promise<Attribute[]> {
    return manager.find(Attribute, { order: { name: 'ASC' } });
  }

  get(name: string, manager = this.attributes.manager): Promise<Attribute> {
    return findOrRefuse(manager, Attribute, { name }, ['attribute', name]);
  }

  create(actor: Actor, input: NewAttribute): Promise<Attribute> {
    return this.change((tx) => this.createIn(tx, actor, input));
  }

  async createIn(tx: EntityManager, actor: Actor, input: NewAttribute): Promise<Attribute> {
    const after = checked({ ...defaultsOf(NewAttribute), ...input });
    const all = await this.all(tx);
    const twin = all.find(({ name }) => foldCase(name) === foldCase(after.name));
    if (twin) throw Refusal.field('name', say('attribute.exists', { name: twin.name }), 'conflict');
    if (all.length >= MAX_ATTRIBUTES)
      throw new Refusal('conflict', say('attribute.too_many', { count: MAX_ATTRIBUTES }));
    await tx.insert(Attribute, after);
    await this.events.emit(
      tx,
      new AttributeChanged(actor, 'attribute.created', { id: after.name }, { after }),
    );
    return after;
  }

  /** Values that users have stay, even if they are no longer allowed. */
  update(actor: Actor, name: string, changes: AttributeChanges): Promise<Attribute> {
    return this.change(async (tx) => {
      const before = await this.get(name, tx);
      const after = checked({ ...before, ...changes });
      await tx.update(Attribute, { name }, after);
      const [clash] =
        after.unique === before.unique ? [] : await this.repository.claimKeys(tx, [name]);
      if (clash) throw Refusal.field('unique', 'attribute.not_unique', 'conflict');
      await this.events.emit(
        tx,
        new AttributeChanged(actor, 'attribute.updated', { id: name }, { before, after }),
      );
      return after;
    });
  }

  /** Every user's value goes with it. */
  remove(actor: Actor, name: string): Promise<void> {
    return this.change(async (tx) => {
      const before = await this.get(name, tx);
      await this.events.emit(
        tx,
        new AttributeChanged(actor, 'attribute.deleted', { id: name }, { before }),
      );
      await this.repository.erase(tx, name);
      await tx.delete(Attribute, { name });
    });
  }

  private change<T>(work: (tx: EntityManager) => Promise<T>): Promise<T> {
    return this.database.transaction(async (tx) => {
      await lockDirectory(tx, 'to change');
      return work(tx);
    });
  }
}

/** With the allowed values as a user's would be stored. */
function checked(attribute: Attribute): Attribute {
  const { type, allowedValues, unique } = attribute;
  if (type === 'boolean' && (unique || allowedValues.length > 0))
    throw Refusal.field(unique ? 'unique' : 'allowedValues', 'attribute.flag_limits');
  const item = {
    ...attribute,
    type: type === 'list' ? 'string' : type,
    allowedValues: [],
  } as Attribute;
  const stored = allowedValues.map((value) => {
    try {
      return String(checkedValue(item, asMeant(item, value)));
    } catch {
      throw Refusal.field('allowedValues', say('attribute.allowed_misfit', { value, type }));
    }
  });
  return { ...attribute, allowedValues: stored };
}
