import type { Command } from 'commander';
import { AuditSearch } from '../../audit/audit-search.js';
import { type AuditEventView, AuditQuery } from '../../audit/audit.dto.js';
import { changeText } from '../../audit/change-text.js';
import { fieldsOf } from '../../platform/validation/dto-fields.js';
import { validate } from '../../platform/validation/validate.js';
import { withApplication } from '../application.js';
import { addFieldFlags, type Input, inputOf } from '../resources/field-flags.js';
import type { Terminal } from '../terminal.js';

function targetOf({ targetId, targetName, about, aboutCount }: AuditEventView): string {
  const people = aboutCount > 1 ? `${aboutCount} users` : (about[0]?.name ?? about[0]?.id);
  return `${targetName ?? targetId}${people ? ` for ${people}` : ''}`;
}

/** A record stays on one line, whatever users have typed. */
const oneLine = (text: string) => text.replace(/\s+/g, ' ');

export function addAuditCommands(program: Command, terminal: Terminal): void {
  const fields = fieldsOf(AuditQuery);
  const list = program
    .command('audit')
    .description('read the audit log')
    .command('list')
    .description('search the audit log, newest first');

  addFieldFlags(list, fields).action(async (flags: Input) => {
    const query = validate(AuditQuery, inputOf(fields, flags));
    const page = await withApplication((app) => app.get(AuditSearch).search(query));
    terminal.printTable(
      page,
      page.items,
      {
        TIME: ({ at }) => at.toISOString(),
        ACTION: ({ action }) => action,
        BY: ({ actorName, actorId, actorType }) => oneLine(actorName ?? actorId ?? actorType),
        TARGET: (event) => oneLine(targetOf(event)),
        CHANGES: ({ changes }) =>
          changes.length > 3
            ? `${changes.length} fields`
            : oneLine(changes.map(changeText).join('; ')),
      },
      'No record matches.',
    );
    if (page.nextCursor) terminal.warn(`There are more: add --cursor ${page.nextCursor}`);
  });
}
