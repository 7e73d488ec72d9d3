import { StaleSignIn } from '../access/authority.js';
import { withQuery } from '../platform/config/issuer.js';
import { Refusal } from '../platform/errors/refusal.js';
import { Link } from '../platform/pages/layout.js';
import { useConsole } from './console-context.js';

/** Why a form was refused, with the way on where a new sign-in is all that it takes. */
export function RefusalAlert({ refusal }: { refusal: Refusal }) {
  const { current } = useConsole();
  return (
    <p class="alert" role="alert" tabIndex={-1} autofocus>
      {refusal.message}{' '}
      {refusal instanceof StaleSignIn && (
        <Link to={withQuery('/login', { again: '1', return_to: current?.path })}>
          Sign in again
        </Link>
      )}
    </p>
  );
}
