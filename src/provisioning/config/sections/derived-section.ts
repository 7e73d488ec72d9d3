import { OPERATOR } from '../../../access/actor.js';
import { type AdminResource, isBuiltIn, secretOf } from '../../../access/admin-resource.js';
import { allPages } from '../../../platform/paging/paging.js';
import { defaultsOf, type DtoField, fieldsOf } from '../../../platform/validation/dto-fields.js';
import { createItem, operationsIn, updateItem } from '../../write-item.js';
import type { Application, EntryFields, Section } from '../section.js';

/** Every item of a resource, as the file has it. */
export async function itemsOf<View extends object>(
  app: Application,
  resource: AdminResource<View>,
): Promise<View[]> {
  return allPages((query) => operationsIn(app, resource).list(query));
}

/** A resource's section. `own` has what its description does not say; its defaults come on top. */
export function sectionOf(resource: AdminResource, own: Partial<Section> = {}): Section {
  const { name, noun, key, dto, parts = {} } = resource;
  const changeable = dto.update ? fieldsOf(dto.update).map((field) => field.name) : [];
  const ofParts = Object.values(parts).flatMap((part) => fieldsOf(part.dto));
  const fields = fieldsOf(dto.create);
  const secrets = fields.filter(({ input }) => input === 'secret');
  return {
    name,
    noun,
    key,
    dto: dto.create,
    fixed: fields.map((field) => field.name).filter((field) => !changeable.includes(field)),
    secrets: Object.fromEntries(secrets.map((field) => [field.name, 'always'])),

    list: async (app) =>
      (await itemsOf(app, resource)).map((item) => ({
        fields: { ...item },
        builtIn: isBuiltIn(item),
      })),
    // The update that follows sets the parts.
    create: async (app, given) =>
      secretOf(await createItem(app, resource, without(ofParts, given))),
    update: (app, id, changes) => updateItem(app, resource, id, changes),
    async remove(app, keys) {
      for (const id of keys) await operationsIn(app, resource).remove(OPERATOR, id);
    },

    ...own,
    more: {
      ...Object.fromEntries(ofParts.map((field) => [field.name, field.schema])),
      ...own.more,
    },
    defaults: (given) => ({
      ...defaultsOf(dto.create),
      ...Object.fromEntries(ofParts.map((field) => [field.name, []])),
      ...own.defaults?.(given),
    }),
  };
}

function without(fields: DtoField[], given: EntryFields): EntryFields {
  return Object.fromEntries(
    Object.entries(given).filter(([name]) => !fields.some((field) => field.name === name)),
  );
}
