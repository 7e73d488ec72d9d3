// A small app that signs people in through Postern with openid-client. See README.md beside it.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import * as oidc from 'openid-client';

const {
  ISSUER = 'http://localhost:3000',
  CLIENT_ID = 'example',
  CLIENT_SECRET,
  APP_PORT = '4000',
} = process.env;
const APP = `http://127.0.0.1:${APP_PORT}`;

const config = await oidc
  .discovery(new URL(ISSUER), CLIENT_ID, CLIENT_SECRET, undefined, {
    // openid-client refuses http unless told. Postern allows http on loopback only.
    execute: ISSUER.startsWith('http:') ? [oidc.allowInsecureRequests] : [],
  })
  .catch((error) => {
    console.error(`Cannot read the metadata of ${ISSUER}: ${error.message}. Is Postern running?`);
    process.exit(1);
  });

// A real app keeps its sessions in a store that expires them.
const sessions = new Map();

function escape(text) {
  return String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function page(response, html, status = 200) {
  response.writeHead(status, { 'content-type': 'text/html; charset=utf-8' });
  response.end(`<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">
    <title>Example app</title><body style="font: 1rem system-ui; max-width: 40rem; margin: 3rem auto">
    <h1>Example app</h1>${html}`);
}

function redirect(response, location) {
  response.writeHead(303, { location: String(location) }).end();
}

function startSession(response, session) {
  const id = randomUUID();
  sessions.set(id, session);
  response.setHeader('set-cookie', `example_session=${id}; HttpOnly; SameSite=Lax; Path=/`);
}

const routes = {
  async 'GET /'(response, { tokens, sub }) {
    if (!tokens) return page(response, '<p><a href="/login">Sign in with Postern</a></p>');
    const user = await oidc.fetchUserInfo(config, tokens.access_token, sub);
    page(
      response,
      `<p>Hello, <b>${escape(user.name)}</b>.</p><pre>${escape(JSON.stringify(user, null, 2))}</pre>
       <form method="post"><button formaction="/refresh">Refresh the tokens</button>
       <button formaction="/logout">Sign out</button></form>`,
    );
  },

  async 'GET /login'(response) {
    const checks = {
      pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
      expectedState: oidc.randomState(),
      expectedNonce: oidc.randomNonce(),
    };
    startSession(response, { checks });
    const url = oidc.buildAuthorizationUrl(config, {
      redirect_uri: `${APP}/callback`,
      scope: 'openid profile email',
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    redirect(response, url);
  },

  async 'GET /callback'(response, { checks }, url) {
    if (!checks) return redirect(response, '/');
    const tokens = await oidc.authorizationCodeGrant(config, url, checks);
    startSession(response, { tokens, sub: tokens.claims().sub });
    redirect(response, '/');
  },

  async 'POST /refresh'(response, session) {
    if (session.tokens)
      session.tokens = await oidc.refreshTokenGrant(config, session.tokens.refresh_token);
    redirect(response, '/');
  },

  'POST /logout'(response, session) {
    if (!session.tokens) return redirect(response, '/');
    const { id_token } = session.tokens;
    delete session.tokens;
    redirect(
      response,
      oidc.buildEndSessionUrl(config, {
        id_token_hint: id_token,
        post_logout_redirect_uri: `${APP}/`,
      }),
    );
  },
};

async function handle(request, response) {
  try {
    const url = new URL(APP + request.url);
    const route = routes[`${request.method} ${url.pathname}`];
    const [, id] = /example_session=([\w-]+)/.exec(request.headers.cookie ?? '') ?? [];
    if (route) await route(response, sessions.get(id) ?? {}, url);
    else page(response, '<p>There is no such page.</p>', 404);
  } catch (error) {
    const cause =
      error.error_description ?? error.cause?.[0]?.parameters?.error_description ?? error.message;
    page(response, `<p>${escape(cause)}</p><p><a href="/login">Sign in again</a></p>`, 400);
  }
}

createServer((request, response) => void handle(request, response)).listen(
  APP_PORT,
  '127.0.0.1',
  () => console.log(`Open ${APP}`),
);
