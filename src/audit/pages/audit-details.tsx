import type { AuditEventView, FieldChange } from '../audit.dto.js';
import { WITHHELD_TEXTS } from '../change-text.js';

/** More changes than this are folded away. */
const SHOWN_AT_ONCE = 4;

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(', ') || '(none)';
  return typeof value === 'string' ? value || '(empty)' : JSON.stringify(value);
}

function Values({ before, after, withheld, shortened }: FieldChange) {
  if (withheld) return <span class="muted">({WITHHELD_TEXTS[withheld]})</span>;
  return (
    <>
      {before !== null && <del>{textOf(before)}</del>}
      {before !== null && after !== null && ' → '}
      {after !== null && <ins>{textOf(after)}</ins>}
      {shortened && <span class="muted"> (shortened)</span>}
    </>
  );
}

function Changes({ of }: { of: FieldChange[] }) {
  if (of.length === 0) return null;
  return (
    <ul class="changes">
      {of.map((change) => (
        <li>
          <code>{change.field}</code> <Values {...change} />
        </li>
      ))}
    </ul>
  );
}

/** The old and new values of a record, and its `details`. */
export function AuditDetails({ changes, details }: Pick<AuditEventView, 'changes' | 'details'>) {
  const isFolded = changes.length > SHOWN_AT_ONCE;
  const hasDetails = Object.keys(details).length > 0;
  return (
    <>
      {!isFolded && <Changes of={changes} />}
      {(isFolded || hasDetails) && (
        <details>
          <summary>{isFolded ? `${changes.length} fields` : 'Details'}</summary>
          {isFolded && <Changes of={changes} />}
          {hasDetails && <pre>{JSON.stringify(details, null, 2)}</pre>}
        </details>
      )}
    </>
  );
}
