import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { renderToString } from 'preact-render-to-string';
import { codeOf } from '../errors/system.error.js';
import { type Language, LANGUAGE_TAGS } from '../translations/languages.js';
import { translatorFor } from '../translations/translate.js';

/** Apps on sibling hosts can set cookies for the whole domain, and a browser sends them all. */
export const MAX_HEADER_BYTES = 65_536;

/** Long enough for the rest of the request to arrive, so that the browser reads the reply. */
const LINGER_MS = 2000;

/** In every language: the header that names the reader's has not been read. */
function tooManyCookiesPage(): string {
  const page = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Too many cookies</title>
      </head>
      <body>
        {(Object.keys(LANGUAGE_TAGS) as Language[]).map((language) => {
          const t = translatorFor(language);
          return (
            <section lang={LANGUAGE_TAGS[language]}>
              <h1>{t('Too many cookies')}</h1>
              <p>
                {t(
                  'Your browser sent more than {count} kB of headers. Clear its cookies for this site and for the other sites of this domain, then reload the page.',
                  { count: MAX_HEADER_BYTES / 1024 },
                )}
              </p>
            </section>
          );
        })}
      </body>
    </html>
  );
  return `<!doctype html>${renderToString(page)}`;
}

function replyTo(error: Error): [status: number, type: string, body: string] {
  const code = codeOf(error);
  if (code === 'HPE_HEADER_OVERFLOW') return [431, 'text/html', tooManyCookiesPage()];
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return [408, 'text/plain', 'The request took too long to arrive.'];
  return [400, 'text/plain', 'The request is not valid HTTP.'];
}

/** Answers what Node's parser refuses, before there is a request. */
export function answerClientError(error: Error, socket: Socket): void {
  if (socket.writableEnded) return;
  if (!socket.writable) {
    socket.destroy();
    return;
  }
  const [status, type, body] = replyTo(error);
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `content-type: ${type}; charset=utf-8`,
    `content-length: ${Buffer.byteLength(body)}`,
    'cache-control: no-store',
    'connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
