import { BrandMark } from '../pages/brand-marks.js';
import { usePage } from '../pages/page-context.js';

/** The built-in public client behind the Authorize button. */
export const DOCS_CLIENT = { id: 'postern-docs', callback: '/docs/callback' };

/** Postern's stylesheet and the operator's would restyle Swagger UI, so the header has its own. */
const HEADER_STYLE = `
  body { margin: 0 }
  .brand {
    display: flex;
    gap: 0.6rem;
    align-items: center;
    box-sizing: border-box;
    max-width: 1460px;
    margin: 0 auto;
    padding: 1.1rem 20px 0;
    font: 600 1.15rem/1.5 system-ui, sans-serif;
    overflow-wrap: anywhere;
  }`;

/** Swagger UI's own colours fall short of WCAG's contrast. */
const CONTRAST_STYLE = `
  #docs .opblock-summary-method, #docs .info small { background: #1f4f8f }
  #docs .opblock-post .opblock-summary-method { background: #1f6f5c }
  #docs .opblock-put .opblock-summary-method { background: #8a5200 }
  #docs .opblock-patch .opblock-summary-method { background: #5b3f9e }
  #docs .opblock-delete .opblock-summary-method { background: #a3261b }
  #docs .info a, #docs .btn.authorize { color: #1f6f5c }
  #docs .btn.execute, #docs .download-contents { border-color: #1f4f8f; background: #1f4f8f }
  #docs .btn.cancel, #docs .parameter__name.required::after { color: #a3261b }
  #docs .parameter__in, #docs .prop-format { color: #4f5854 }
  #docs .renderedMarkdown code { color: #5b3f9e }
  #docs .response-control-media-type__accept-message { color: #1a5c4c }`;

export function DocsPage({ redirectUri }: { redirectUri: string }) {
  const { pathTo, brand } = usePage();
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`API reference · ${brand.name}`}</title>
        <link rel="icon" href={pathTo(brand.logo)} />
        <link rel="stylesheet" href={pathTo('/assets/swagger-ui.css')} />
        <style>{HEADER_STYLE + CONTRAST_STYLE}</style>
        <script src={pathTo('/assets/swagger-ui-bundle.js')} defer />
        <script src={pathTo('/assets/docs.js')} defer />
      </head>
      <body>
        <header class="brand">
          <BrandMark />
        </header>
        <main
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
