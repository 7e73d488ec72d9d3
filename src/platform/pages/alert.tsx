import { Refusal } from '../errors/refusal.js';
import { usePage } from './page-context.js';

export function Alert({ refusal }: { refusal: Refusal | undefined }) {
  const { t } = usePage();
  if (!refusal) return null;
  return (
    <p class="alert" role="alert">
      {t(refusal.message)}
    </p>
  );
}
