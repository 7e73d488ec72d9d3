import { Refusal, refusalInWords } from '../errors/refusal.js';
import { usePage } from './page-context.js';

export function Alert({ refusal }: { refusal: Refusal | undefined }) {
  const { language } = usePage();
  if (!refusal) return null;
  return (
    <p class="alert" role="alert">
      {refusalInWords(refusal, language)}
    </p>
  );
}
