import type { ComponentChildren } from 'preact';
import { Facts, Link } from '../platform/pages/layout.js';
import { ConsoleLayout } from './console.layout.js';
import { Copyable } from './values.js';

interface SecretPageProps {
  title: string;
  secret: string;
  clientId?: string;
  /** What else it takes to use the secret. */
  more?: Record<string, ComponentChildren>;
  next: string;
}

/** The reply to the form itself, so that the secret is in no address, cookie or table. */
export function SecretPage({ title, secret, clientId, more, next }: SecretPageProps) {
  return (
    <ConsoleLayout title={title}>
      <p class="notice" role="status">
        Copy the secret now. It is shown only this once.
      </p>
      <Facts
        of={{
          'Client id': clientId && <Copyable>{clientId}</Copyable>,
          Secret: <Copyable>{secret}</Copyable>,
          ...more,
        }}
      />
      <p>
        <Link to={next}>Continue</Link>
      </p>
    </ConsoleLayout>
  );
}
