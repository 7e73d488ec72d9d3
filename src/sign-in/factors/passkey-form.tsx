import type { ComponentChildren } from 'preact';
import { Form } from '../../platform/pages/form.js';
import { usePage } from '../../platform/pages/page-context.js';

interface PasskeyFormProps {
  action: string;
  hidden?: Record<string, string | undefined>;
  options: object;
  label: string;
  quiet?: boolean;
  children?: ComponentChildren;
}

/** Hidden until `passkey.js` finds that the browser can do it. */
export function PasskeyForm({ action, hidden, options, label, quiet, children }: PasskeyFormProps) {
  const { t, pathTo } = usePage();
  return (
    <div data-passkey={JSON.stringify(options)} hidden>
      <Form action={action} hidden={{ ...hidden, passkey: '' }}>
        {children}
        <p class="alert" role="alert" hidden>
          {t('No passkey was used. Try again, or choose another way.')}
        </p>
        <div class="actions">
          <button type="button" class={quiet ? 'quiet' : undefined}>
            {label}
          </button>
        </div>
      </Form>
      <script src={pathTo('/assets/passkey.js')} defer />
    </div>
  );
}
