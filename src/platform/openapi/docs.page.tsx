import { usePage } from '../pages/page-context.js';

/** The built-in public client behind the Authorize button. */
export const DOCS_CLIENT = { id: 'postern-docs', callback: '/docs/callback' };

export function DocsPage({ redirectUri }: { redirectUri: string }) {
  const { pathTo } = usePage();
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>API reference · Postern</title>
        <link rel="icon" href={pathTo('/assets/logo.svg')} />
        <link rel="stylesheet" href={pathTo('/assets/swagger-ui.css')} />
        <script src={pathTo('/assets/swagger-ui-bundle.js')} defer />
        <script src={pathTo('/assets/docs.js')} defer />
      </head>
      <body>
        <div
          id="docs"
          data-document={pathTo('/openapi.json')}
          data-client-id={DOCS_CLIENT.id}
          data-redirect-uri={redirectUri}
        />
        <noscript>
          Swagger UI needs JavaScript. The document itself is{' '}
          <a href={pathTo('/openapi.json')}>openapi.json</a>.
        </noscript>
      </body>
    </html>
  );
}
