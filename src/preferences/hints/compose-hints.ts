import { inWords } from './in-words.js';

export const HINT_FORMATS = ['text', 'json', 'bullets'] as const;

export type HintFormat = (typeof HINT_FORMATS)[number];
export type HintContent = string[] | string | Record<string, { summary: string }>;

export interface Fact {
  domainId: string;
  domainName: string;
  key: string;
  value: unknown;
  confidence: number;
  updatedAt: Date;
}

interface Hint {
  domainId: string;
  sentence: string;
}

/** Models differ, so this is an estimate: a token for every 4 bytes begun of a word and its space. */
export function countTokens(text: string): number {
  const words = text.match(/\S+/g) ?? [];
  return words.reduce((sum, word) => sum + Math.ceil((Buffer.byteLength(word) + 1) / 4), 0);
}

function wordsOf(text: string): Set<string> {
  return new Set(text.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu));
}

/** Those that share the most words with the context come first, then the surest, then the newest. */
function ranked(facts: Fact[], context: string): Hint[] {
  const wanted = wordsOf(context);
  return facts
    .flatMap((fact) => {
      const value = inWords(fact.value);
      if (value === '') return [];
      const sentence = `${inWords(fact.domainName)}, ${inWords(fact.key.replaceAll('_', ' '))}: ${value}.`;
      const shared =
        wanted.size > 0 ? [...wordsOf(sentence)].filter((word) => wanted.has(word)) : [];
      return { ...fact, sentence, relevance: shared.length };
    })
    .toSorted(
      (a, b) =>
        b.relevance - a.relevance ||
        b.confidence - a.confidence ||
        b.updatedAt.getTime() - a.updatedAt.getTime(),
    );
}

function domainsOf(hints: Hint[]): string[] {
  return [...new Set(hints.map(({ domainId }) => domainId))];
}

function render(hints: Hint[], format: HintFormat): HintContent {
  if (format === 'text') return hints.map(({ sentence }) => sentence);
  if (format === 'bullets') return hints.map(({ sentence }) => `- ${sentence}`).join('\n');
  const summaryOf = (id: string) =>
    hints.flatMap(({ domainId, sentence }) => (domainId === id ? sentence : [])).join(' ');
  return Object.fromEntries(domainsOf(hints).map((id) => [id, { summary: summaryOf(id) }]));
}

function sizeOf(hints: Hint[], format: HintFormat): number {
  if (hints.length === 0) return 0;
  const content = render(hints, format);
  if (Array.isArray(content)) return countTokens(content.join(' '));
  return countTokens(typeof content === 'string' ? content : JSON.stringify(content));
}

/** As many whole sentences as fit. One that is too long is passed over, never cut. */
export function composeHints(facts: Fact[], format: HintFormat, maxTokens: number, context = '') {
  const chosen: Hint[] = [];
  let left = maxTokens;
  for (const hint of ranked(facts, context)) {
    // Sentences together never cost more than each by itself, so the sum is a safe bound.
    const cost = sizeOf([hint], format);
    if (cost > left) continue;
    chosen.push(hint);
    left -= cost;
  }
  return {
    hints: render(chosen, format),
    domains_used: domainsOf(chosen),
    token_count: sizeOf(chosen, format),
    format,
  };
}
