import { Refusal } from '../errors/refusal.js';
import { translateMessage } from '../translations/translate-message.js';
import { usePage } from './page-context.js';

export function Alert({ refusal }: { refusal: Refusal | undefined }) {
  const { language } = usePage();
  if (!refusal) return null;
  return (
    <p class="alert" role="alert">
      {translateMessage(language, refusal.message)}
    </p>
  );
}
