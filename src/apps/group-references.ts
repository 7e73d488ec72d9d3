import { isDeepStrictEqual } from 'node:util';
import { Injectable, type Type } from '@nestjs/common';
import { ArrayOverlap, type EntityManager } from 'typeorm';
import { GroupsOpened, GroupsRenamed } from '../groups/group.events.js';
import { say } from '../platform/errors/message.js';
import { OnEvent } from '../platform/events.js';
import { Requirements } from './requirements.js';

type App = Requirements & { id: string; name: string };

/** Apps name groups by their paths, which outlive the groups: see `Requirements`. */
@Injectable()
export class GroupReferences {
  @OnEvent(GroupsRenamed)
  async followRename(event: GroupsRenamed, tx: EntityManager): Promise<void> {
    for (const table of appTables(tx)) {
      const apps = await tx
        .createQueryBuilder(table, 'app')
        .where('cardinality(app.requiredGroups) > 0')
        .setLock('for_no_key_update')
        .getMany();
      for (const { id, requiredGroups: before } of apps) {
        const requiredGroups = [...new Set(before.map((path) => event.pathOf(path)))];
        if (!isDeepStrictEqual(requiredGroups, before))
          await tx.update(table, { id }, { requiredGroups });
      }
    }
  }

  @OnEvent(GroupsOpened)
  async refuseOpening({ paths, refusal }: GroupsOpened, tx: EntityManager): Promise<void> {
    for (const table of appTables(tx)) {
      const app = await tx.findOneBy(table, { requiredGroups: ArrayOverlap(paths) });
      if (app) throw refusal(say('rule.gives_app', { name: app.name }));
    }
  }
}

function appTables({ dataSource }: EntityManager): Type<App>[] {
  return dataSource.entityMetadatas
    .map(({ target }) => target as Type<App>)
    .filter(({ prototype }) => prototype instanceof Requirements);
}
