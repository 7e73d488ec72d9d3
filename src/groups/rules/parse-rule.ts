import { Environment } from '@marcbachmann/cel-js';
import { asMessage, say, verbatim, type Wording } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { isRecord } from '../../platform/http/parameters.js';
import { attributeField } from '../../users/attributes/attribute-values.js';
import {
  Attribute,
  type AttributeValue,
  type AttributeValues,
} from '../../users/attributes/attribute.entity.js';

const FIELDS = {
  id: 'string',
  username: 'string',
  email: 'string',
  groups: 'list<string>',
  kyc: 'list<string>',
};

const CEL_TYPES = {
  string: 'string',
  date: 'string',
  number: 'double',
  boolean: 'bool',
  list: 'list<string>',
};

/** What an attribute without a value reads as. */
const UNSET: Record<Attribute['type'], AttributeValue> = {
  string: '',
  date: '',
  number: 0,
  boolean: false,
  list: [],
};

/** None of them makes a value grow, and loops do not nest, so a rule's cost is bounded by its length. */
const LOOPS = ['exists', 'all'];
const FUNCTIONS = [
  ...LOOPS,
  'has',
  'size',
  'startsWith',
  'endsWith',
  'contains',
  'lowerAscii',
  'upperAscii',
  'trim',
];

interface Node {
  op: string;
  args: unknown;
  start: number;
  end: number;
}

interface Span {
  start: number;
  end: number;
  text: string;
}

export interface RuleFacts {
  id: string;
  username: string;
  email: string | null;
  groups: string[];
  kyc: string[];
  attributes: AttributeValues;
}

export interface ParsedRule {
  /** The fields that it reads, such as `email` and `attributes.department`. */
  reads: Set<string>;
  /** Where it names a group. */
  groups: Span[];
  /** It holds only for a verified address, which nobody can simply type in. */
  needsVerifiedEmail: boolean;
  /** An error counts as false. */
  holds(facts: RuleFacts): boolean;
}

function refuse(problem: Wording, position: number): never {
  throw Refusal.field(
    'rule',
    say('rule.invalid', { problem: asMessage(problem), position: position + 1 }),
  );
}

function childrenOf({ args }: Node): Node[] {
  return [args].flat(3).filter((item): item is Node => isRecord(item) && 'op' in item);
}

function textOf(node: Node | undefined): string | undefined {
  return node?.op === 'value' && typeof node.args === 'string' ? node.args : undefined;
}

/** `user.attributes.x` and `user.attributes["x"]` are both `['user', 'attributes', 'x']`. */
function pathOf(node: Node): string[] | undefined {
  if (node.op === 'id') return [node.args as string];
  if (node.op !== '.' && node.op !== '[]') return undefined;
  const [owner, key] = node.args as [Node, string | Node];
  const [path, name] = [pathOf(owner), typeof key === 'string' ? key : textOf(key)];
  return path && name !== undefined ? [...path, name] : undefined;
}

/** The text in `"text" in user.<field>`. */
function soughtIn(node: Node, field: string): Node | undefined {
  const [item, list] = childrenOf(node);
  const isSought = node.op === 'in' && pathOf(list!)?.join('.') === `user.${field}`;
  return isSought && textOf(item) !== undefined ? item : undefined;
}

function conjuncts(node: Node): Node[] {
  return node.op === '&&' ? childrenOf(node).flatMap(conjuncts) : [node];
}

/** Each field must be named in full, so that it is known who can make the rule true. */
function survey(root: Node) {
  const [reads, groups, presences] = [new Set<string>(), [] as Span[], [] as Span[]];
  const visit = (node: Node, inLoop: boolean): void => {
    const group = soughtIn(node, 'groups');
    if (group) {
      reads.add('groups');
      groups.push({ start: group.start, end: group.end, text: textOf(group)! });
      return;
    }
    const [variable, field, name] = pathOf(node) ?? [];
    if (variable === 'user') {
      if (field === 'groups') refuse('rule.groups_form', node.start);
      if (field === 'roles' || field === 'permissions') refuse('rule.no_roles', node.start);
      if (!field || (field === 'attributes' && !name)) refuse('rule.whole_field', node.start);
      reads.add(field === 'attributes' ? attributeField(name!) : field);
      return;
    }
    const called = node.op.endsWith('call') ? (node.args as [string])[0] : undefined;
    const isLoop = called !== undefined && LOOPS.includes(called);
    if (called && !FUNCTIONS.includes(called))
      refuse(say('rule.function', { name: called, anyOf: { and: FUNCTIONS } }), node.start);
    if (isLoop && inLoop) refuse('rule.nested_loop', node.start);
    if (called === 'has') {
      const [, owner, attribute] = childrenOf(node).map(pathOf)[0] ?? [];
      if (owner !== 'attributes' || !attribute) refuse('rule.has_form', node.start);
      presences.push({
        start: node.start,
        end: node.end,
        text: `(${JSON.stringify(attribute)} in given)`,
      });
    }
    for (const child of childrenOf(node)) visit(child, inLoop || isLoop);
  };
  visit(root, false);
  return { reads, groups, presences };
}

export function replaceSpans(text: string, spans: Span[]): string {
  return spans
    .toSorted((a, b) => b.start - a.start)
    .reduce(
      (result, span) => result.slice(0, span.start) + span.text + result.slice(span.end),
      text,
    );
}

function environmentFor(attributes: Pick<Attribute, 'name' | 'type'>[]): Environment {
  const types = Object.fromEntries(attributes.map(({ name, type }) => [name, CEL_TYPES[type]]));
  return (
    new Environment({ limits: { maxAstNodes: 300, maxDepth: 30 } })
      .registerVariable({ name: 'user', schema: { ...FIELDS, attributes: types } })
      // A number attribute is a double, and people write `level == 3`.
      .registerOperator('double == int', (a: number, b: bigint) => a === Number(b))
      .registerOperator('double in list<int>', (a: number, list: bigint[]) =>
        list.some((b) => a === Number(b)),
      )
  );
}

function refuseFor(error: unknown): never {
  const { summary = messageOf(error), range } = error as { summary?: string; range?: Span };
  refuse(verbatim(`${summary}.`), range?.start ?? 0);
}

/** Checks a group's rule, a CEL expression over `user`, against the attributes that are declared. */
export function parseRule(text: string, declared: Pick<Attribute, 'name' | 'type'>[]): ParsedRule {
  const environment = environmentFor(declared);
  let root: Node;
  try {
    root = environment.parse(text).ast;
  } catch (error) {
    refuseFor(error);
  }
  const { reads, groups, presences } = survey(root);
  const { valid, type, error } = environment.check(text);
  if (!valid) refuseFor(error);
  if (type !== 'bool') refuse('rule.not_a_condition', 0);
  const used = declared.filter(({ name }) => reads.has(attributeField(name)));
  const unknown = [...reads].find(
    (field) =>
      !Object.hasOwn(FIELDS, field) && !used.some(({ name }) => attributeField(name) === field),
  );
  if (unknown) refuse(verbatim(`No such key: ${unknown}.`), 0);

  // Every attribute has a value in the expression, so `has` must ask what was really given.
  const program = environmentFor(used)
    .registerVariable('given', 'list<string>')
    .parse(replaceSpans(text, presences));
  return {
    reads,
    groups,
    needsVerifiedEmail: conjuncts(root).some((node) => textOf(soughtIn(node, 'kyc')) === 'email'),
    holds({ id, username, email, groups: paths, kyc, attributes: values }) {
      const attributes = Object.fromEntries(
        used.map(({ name, type: kind }) => [name, values[name] ?? UNSET[kind]]),
      );
      const user = {
        id,
        username,
        email: email?.toLowerCase() ?? '',
        groups: paths,
        kyc,
        attributes,
      };
      try {
        return program({ user, given: Object.keys(values) }) === true;
      } catch {
        return false;
      }
    },
  };
}
