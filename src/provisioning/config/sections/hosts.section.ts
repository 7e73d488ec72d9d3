import { OPERATOR } from '../../../access/actor.js';
import { HostChanges, NewHost } from '../../../forward-auth/hosts/host.dto.js';
import { HostsService } from '../../../forward-auth/hosts/hosts.service.js';
import { allPages } from '../../../platform/paging/paging.js';
import { validate } from '../../../platform/validation/validate.js';
import type { Section } from '../section.js';

export const HOSTS: Section = {
  name: 'hosts',
  noun: 'host',
  key: 'id',
  dto: NewHost,

  defaults: ({ origin }) => ({
    name: URL.parse(String(origin))?.host,
    requiredRoles: [],
    requiredGroups: [],
    requiredRegions: [],
    requiredKyc: [],
    requireSecondFactor: false,
  }),

  async list(app) {
    const all = await allPages((query) => app.get(HostsService).list(query));
    return all.map((host) => ({ fields: { ...host } }));
  },

  async create(app, fields) {
    await app.get(HostsService).create(OPERATOR, validate(NewHost, fields));
  },

  update: (app, id, changes) =>
    app.get(HostsService).update(OPERATOR, id, validate(HostChanges, changes)),

  async remove(app, ids) {
    for (const id of ids) await app.get(HostsService).remove(OPERATOR, id);
  },
};
