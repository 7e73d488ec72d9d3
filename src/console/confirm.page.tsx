import { Form } from '../platform/pages/form.js';
import { Link } from '../platform/pages/layout.js';
import { useConsole } from './console-context.js';
import { ConsoleLayout } from './console.layout.js';

export const CONFIRMED = 'confirmed';

export interface Question {
  title: string;
  consequence: string;
  button: string;
  /** Where "Cancel" leads. */
  back: string;
}

export function ConfirmPage({ title, consequence, button, back }: Question) {
  const { path, rejection } = useConsole();
  return (
    <ConsoleLayout title={title}>
      {rejection && (
        <p class="alert" role="alert">
          {rejection.refusal.message}
        </p>
      )}
      <p>{consequence}</p>
      <Form action={path} hidden={{ [CONFIRMED]: 'yes' }}>
        <div class="row">
          <button type="submit" class="danger">
            {button}
          </button>
          <Link to={back}>Cancel</Link>
        </div>
      </Form>
    </ConsoleLayout>
  );
}
