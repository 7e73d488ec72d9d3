import { Fields } from '../reading/fields.js';
import { refuseFile } from '../reading/input-file.js';
import type { Table } from '../reading/table.js';
import { Auth0Source } from './auth0.source.js';
import { DjangoSource } from './django.source.js';
import { GiteaSource } from './gitea.source.js';
import { KeycloakSource } from './keycloak/keycloak.source.js';
import { ListSource } from './list.source.js';
import type { Records, SourceContext } from './source.js';

const SAMPLE = 200;

async function sampleOf(table: Table): Promise<Fields[]> {
  const sample: Fields[] = [];
  for await (const rows of table.rows()) {
    const records = rows.map(({ value, holder }) => ({ fields: new Fields(value), holder }));
    for (const { fields, holder } of records)
      if (holder === undefined || fields.has('realm')) sample.push(fields);
    if (sample.length >= SAMPLE) break;
  }
  return sample.slice(0, SAMPLE);
}

/** Gives each file to the first source that knows it, and then reads them source by source. */
export async function* readTables(tables: Table[], context: SourceContext): Records {
  const { report } = context;
  const sources = [KeycloakSource, DjangoSource, GiteaSource, Auth0Source, ListSource].map(
    (Kind) => new Kind(context),
  );
  for (const table of tables) {
    const { file, syntax } = table;
    const sample = await sampleOf(table);
    let kind = sample.length === 0 ? 'An empty list' : undefined;
    for (const source of sources) kind ??= source.take(table, sample);
    if (!kind)
      throw refuseFile(
        file,
        `This ${syntax} is no export that Postern knows, and its records have neither a username nor an email.`,
      );
    if (sample.length === 0) report.note({ file }, 'It has no records.');
    report.files.push({ file, source: `${kind} (${syntax})` });
  }
  for (const source of sources) yield* source.read();
}
