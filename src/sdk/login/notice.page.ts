import type { ServerResponse } from 'node:http';
import { send } from '../http/response.js';

interface Notice {
  title: string;
  text: string;
  button: { label: string; method: 'get' | 'post'; url: string };
}

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The one page of the SDK: what has happened, and a button that leads on. */
export function showNotice(response: ServerResponse, status: number, notice: Notice): void {
  const { title, text, button } = notice;
  response.setHeader('content-security-policy', "default-src 'none'; frame-ancestors 'none'");
  // The callback's address holds a code.
  response.setHeader('referrer-policy', 'same-origin');
  const html = `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${escape(title)}</title>
<main>
  <h1>${escape(title)}</h1>
  <p>${escape(text)}</p>
  <form method="${button.method}" action="${escape(button.url)}">
    <button>${escape(button.label)}</button>
  </form>
</main>
</html>`;
  send(response, status, 'text/html', html);
}
