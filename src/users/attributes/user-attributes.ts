import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { lockDirectory } from '../directory-lock.js';
import { DIRECT, type Source, sourceInWords } from '../sources.js';
import { User } from '../user.entity.js';
import { attributeField, checkedValue, requireValues } from './attribute-values.js';
import { Attribute, type AttributeValues } from './attribute.entity.js';
import { AttributeRepository } from './attribute.repository.js';
import { AttributesService } from './attributes.service.js';

/** Who writes: the user in their own account, a source that then owns the value, or else an admin. */
export type Writer = 'user' | Source;

type Holder = Pick<User, 'attributes' | 'attributeSources'>;

/** Reads and changes users' values, by the rules of their attributes. */
@Injectable()
export class UserAttributes {
  constructor(
    private readonly declared: AttributesService,
    private readonly repository: AttributeRepository,
  ) {}

  /** Only what is named changes, and null clears. A value that stays as it is needs no right. */
  async changed(
    tx: EntityManager,
    before: Holder,
    given: Record<string, unknown>,
    writer: Writer,
  ): Promise<Holder> {
    const after = structuredClone({
      attributes: before.attributes,
      attributeSources: before.attributeSources,
    });
    if (Object.keys(given).length === 0) return after;
    await lockDirectory(tx, 'to rely on');
    const declared = await this.declared.all(tx);
    const isSource = writer !== 'user' && writer !== DIRECT;
    for (const [name, input] of Object.entries(given)) {
      const field = attributeField(name);
      const attribute = declared.find((one) => one.name === name);
      // A user does not learn which attributes are hidden from them.
      if (!attribute || (writer === 'user' && attribute.userAccess === 'none'))
        throw Refusal.field(field, say('not_found.attribute', { name }));
      const owner = before.attributeSources[name] ?? writer;
      if (isSource && owner === writer) after.attributeSources[name] = writer;
      if (isDeepStrictEqual(input ?? undefined, before.attributes[name])) continue;
      const value = checkedValue(attribute, input);
      if (isDeepStrictEqual(value, before.attributes[name])) continue;
      if (writer === 'user' && attribute.userAccess !== 'write')
        throw Refusal.field(field, 'attribute.read_only', 'forbidden');
      if (owner !== writer)
        throw Refusal.field(
          field,
          say('attribute.owned', { source: sourceInWords(owner) }),
          'conflict',
        );
      if (value !== undefined) after.attributes[name] = value;
      else if (attribute.required && !isSource) throw Refusal.field(field, 'field.required');
      else delete after.attributes[name];
    }
    return after;
  }

  /** Once the row is written: refuses a value of a unique attribute that someone else has. */
  async claim(
    tx: EntityManager,
    userId: string,
    before: AttributeValues,
    after: AttributeValues,
  ): Promise<void> {
    const names = changedNames(before, after);
    const [clash] = names.length > 0 ? await this.repository.claimKeys(tx, names, [userId]) : [];
    if (clash) throw Refusal.field(attributeField(clash.name), 'attribute.taken', 'conflict');
  }

  /** A user who may write one is asked for it at sign-in. Nobody else could give the rest. */
  async requireFromAdmin(tx: EntityManager, values: AttributeValues): Promise<void> {
    const declared = await this.declared.all(tx);
    requireValues(
      declared.filter(({ userAccess }) => userAccess !== 'write'),
      values,
    );
  }

  /** Without those that are hidden from the user. */
  async visible({ attributes, attributeSources }: Holder): Promise<Holder> {
    const isEmpty = Object.keys({ ...attributes, ...attributeSources }).length === 0;
    const declared = isEmpty ? [] : await this.declared.all();
    const shown = declared.filter(({ userAccess }) => userAccess !== 'none');
    const pick = <T>(values: Record<string, T>) =>
      Object.fromEntries(
        shown.filter(({ name }) => name in values).map(({ name }) => [name, values[name]!]),
      );
    return { attributes: pick(attributes), attributeSources: pick(attributeSources) };
  }
}

export function writableBy({ attributeSources }: Holder, declared: Attribute[]): Attribute[] {
  return declared.filter(
    ({ name, userAccess }) => userAccess === 'write' && !(name in attributeSources),
  );
}

export function changedNames(before: AttributeValues, after: AttributeValues): string[] {
  return Object.keys({ ...before, ...after }).filter(
    (name) => !isDeepStrictEqual(before[name], after[name]),
  );
}
