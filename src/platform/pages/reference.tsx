import { Sentence } from './sentence.js';

/** What an admin looks up to learn why something was refused. */
export function Reference({ of }: { of: string | undefined }) {
  if (!of) return null;
  return (
    <p class="muted">
      <Sentence text="Reference {reference}" values={{ reference: <code>{of}</code> }} />
    </p>
  );
}
