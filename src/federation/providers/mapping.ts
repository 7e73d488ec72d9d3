import { say, type Wording } from '../../platform/errors/message.js';
import { isRecord } from '../../platform/http/parameters.js';
import { foldCase } from '../../platform/validation/fields.js';

/** When a claim has a value, or a list that holds it, the user gets a role or joins a group. Or it becomes an attribute. */
export interface Mapping {
  claim: string;
  value: string;
  kind: 'role' | 'group' | 'attribute';
  name: string;
}

/** From `groups=engineering -> group:Acme:dev`. The value may hold `=`, as an LDAP name does. */
export function parseMapping(text: string): Mapping | undefined {
  const [, source, attribute] = /^(\S.*?)\s*->\s*attribute\s*:\s*(\w+)$/i.exec(text.trim()) ?? [];
  if (attribute) return { claim: source!, value: '', kind: 'attribute', name: attribute };
  const [equals, arrow] = [text.indexOf('='), text.lastIndexOf('->')];
  const [, kind, name] = /^(role|group)\s*:\s*(\S.*)$/i.exec(text.slice(arrow + 2).trim()) ?? [];
  const claim = text.slice(0, equals).trim();
  const value = text.slice(equals + 1, arrow).trim();
  if (equals < 0 || arrow < equals || !claim || !value || !kind || !name) return undefined;
  return { claim, value, kind: kind.toLowerCase() as Mapping['kind'], name };
}

export function mappingProblem(text: string): Wording | undefined {
  return parseMapping(text) ? undefined : say('provider.mapping_form', { text });
}

/** By its whole name, which may be a URL, or else by a path such as `realm_access.roles`. */
export function claimAt(claims: unknown, name: string): unknown {
  const step = (from: unknown, key: string) =>
    isRecord(from) && Object.hasOwn(from, key) ? from[key] : undefined;
  return step(claims, name) ?? name.split('.').reduce(step, claims);
}

export function applies({ claim, value }: Mapping, claims: unknown): boolean {
  return [claimAt(claims, claim)]
    .flat()
    .some(
      (item) => ['string', 'number', 'boolean'].includes(typeof item) && String(item) === value,
    );
}

export function namesOf(mappings: Mapping[], kind: Mapping['kind']): string[] {
  return [
    ...new Set(
      mappings.filter((mapping) => mapping.kind === kind).map(({ name }) => foldCase(name)),
    ),
  ];
}
