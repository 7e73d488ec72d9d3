import type { ComponentChildren } from 'preact';
import { usePage } from './page-context.js';

interface LayoutProps {
  title: string;
  wide?: boolean;
  /** A file of the assets folder. */
  script?: string;
  children: ComponentChildren;
}

export function Layout({ title, wide, script, children }: LayoutProps) {
  const { pathTo } = usePage();
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <meta name="robots" content="noindex" />
        <title>{`${title} · Postern`}</title>
        <link rel="icon" href={pathTo('/assets/logo.svg')} />
        <link rel="stylesheet" href={pathTo('/assets/postern.css')} />
        {script && <script src={pathTo(`/assets/${script}`)} defer />}
      </head>
      <body class={wide ? 'wide' : undefined}>
        <header class="brand">
          <img src={pathTo('/assets/logo.svg')} alt="" width="28" height="28" />
          Postern
        </header>
        <main class="card">
          <h1>{title}</h1>
          {children}
        </main>
      </body>
    </html>
  );
}

export function Link({ to, children }: { to: string; children: ComponentChildren }) {
  return <a href={usePage().pathTo(to)}>{children}</a>;
}

/** Names with their values. Those without a value are left out. */
export function Facts({ of }: { of: Record<string, ComponentChildren> }) {
  return (
    <dl class="facts">
      {Object.entries(of).map(
        ([name, value]) =>
          value && (
            <div>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
