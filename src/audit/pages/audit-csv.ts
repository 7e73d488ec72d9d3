import { pagedCsv } from '../../platform/paging/csv.js';
import { mapPage } from '../../platform/paging/paging.js';
import { AuditSearch } from '../audit-search.js';
import { AuditQuery } from '../audit.dto.js';

const COLUMNS = [
  'id',
  'at',
  'action',
  'actorType',
  'actorId',
  'clientId',
  'ip',
  'targetId',
  'details',
  'actorName',
  'targetName',
  'changes',
  'about',
  'aboutCount',
] as const;

export function auditCsv(search: AuditSearch, query: AuditQuery): AsyncGenerator<string> {
  return pagedCsv(COLUMNS, async (page) =>
    mapPage(await search.search({ ...query, ...page }), (event) =>
      COLUMNS.map((column) => event[column]),
    ),
  );
}
