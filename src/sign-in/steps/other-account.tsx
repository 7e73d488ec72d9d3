import { withQuery } from '../../platform/config/issuer.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Link } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';

export interface StepProps {
  username: string;
  hidden: Record<string, string | undefined>;
  refusal?: Refusal;
}

/** The way out of a step, which keeps the way back to the app. */
export function OtherAccount({ username, hidden }: StepProps) {
  const { t } = usePage();
  return (
    <p class="muted">
      <Link to={withQuery('/login', { ...hidden, again: '1' })}>
        {t('Not {username}? Use another account', { username })}
      </Link>
    </p>
  );
}
