import type { INestApplicationContext, Type } from '@nestjs/common';
import { OPERATOR } from '../access/actor.js';
import { type AdminResource, keyAfter, keyOf, type Operations } from '../access/admin-resource.js';
import { fieldsOf } from '../platform/validation/dto-fields.js';
import { validate } from '../platform/validation/validate.js';

type Input = Record<string, unknown>;

export function operationsIn<View extends object>(
  app: INestApplicationContext,
  resource: AdminResource<View>,
): Operations<View, object, object> {
  return resource.operations((service) => app.get(service), OPERATOR);
}

/** Takes what belongs to the resource's parts out of the input for `dto`. */
function split({ parts = {} }: AdminResource, dto: Type | undefined, input: Input) {
  const own = { ...input };
  const ownNames = dto ? fieldsOf(dto).map(({ name }) => name) : [];
  const writes = Object.values(parts).flatMap((part) => {
    const names = fieldsOf(part.dto)
      .map(({ name }) => name)
      .filter((name) => name in input && !ownNames.includes(name));
    for (const name of names) delete own[name];
    const given = Object.fromEntries(names.map((name) => [name, input[name]]));
    return names.length > 0 ? { part, input: validate(part.dto, given) } : [];
  });
  const setParts = async (app: INestApplicationContext, key: string) => {
    for (const write of writes)
      await write.part.set((service) => app.get(service), OPERATOR, key, write.input);
  };
  return { own, setParts, hasParts: writes.length > 0 };
}

/** Adds an item with its parts, as the operator. The caller makes one transaction of it. */
export async function createItem(
  app: INestApplicationContext,
  resource: AdminResource,
  input: Input,
): Promise<object> {
  const { own, setParts } = split(resource, resource.dto.create, input);
  const made = await operationsIn(app, resource).create(
    OPERATOR,
    validate(resource.dto.create, own),
  );
  await setParts(app, keyOf(resource, made));
  return made;
}

/** Returns the item's key, which the input may have changed. */
export async function updateItem(
  app: INestApplicationContext,
  resource: AdminResource,
  key: string,
  input: Input,
): Promise<string> {
  const { update } = resource.dto;
  const { own, setParts, hasParts } = split(resource, update, input);
  const result =
    update &&
    (Object.keys(own).length > 0 || !hasParts) &&
    (await operationsIn(app, resource).update?.(OPERATOR, key, validate(update, own)));
  const newKey = keyAfter(resource, key, result);
  await setParts(app, newKey);
  return newKey;
}
