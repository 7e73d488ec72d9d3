import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import pg from 'pg';
import { API_SCOPE, REDIRECT_URI, SCOPE } from '../workloads.js';
import { adapterOn } from './peer-adapter.js';

const { DATABASE_URL, PORT, SECRET, KEY } = process.env;
const pool = new pg.Pool({ connectionString: DATABASE_URL, max: 10, idleTimeoutMillis: 300_000 });
const API = 'https://api.example.com';
const [HOUR, MONTH] = [3600, 30 * 86_400];

const provider = new Provider(`http://127.0.0.1:${PORT}`, {
  adapter: adapterOn(pool),
  jwks: { keys: [JSON.parse(KEY)] },
  cookies: { keys: [SECRET] },
  clients: [
    {
      client_id: 'app',
      client_secret: SECRET,
      redirect_uris: [REDIRECT_URI],
      grant_types: ['authorization_code', 'refresh_token'],
    },
    {
      client_id: 'service',
      client_secret: SECRET,
      redirect_uris: [],
      response_types: [],
      grant_types: ['client_credentials'],
    },
  ],
  claims: { profile: ['name', 'preferred_username'], email: ['email', 'email_verified'] },
  // As in Postern: the ID token has the claims, and a refresh token always comes and always rotates.
  conformIdTokenClaims: false,
  issueRefreshToken: () => true,
  rotateRefreshToken: true,
  // Spares it a look-up of the session at each use of a token.
  expiresWithSession: () => false,
  ttl: {
    AccessToken: HOUR,
    ClientCredentials: HOUR,
    IdToken: HOUR,
    Interaction: HOUR,
    RefreshToken: MONTH,
    Grant: MONTH,
    Session: MONTH,
  },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    introspection: {
      enabled: true,
      allowedPolicy: (_, client, token) => token.clientId === client.clientId,
    },
    resourceIndicators: {
      defaultResource: (_, client) => (client.clientId === 'service' ? API : undefined),
      getResourceServerInfo: () => ({ scope: API_SCOPE, accessTokenFormat: 'jwt' }),
    },
  },
  async findAccount(_, id) {
    const text = 'SELECT username, email, name FROM accounts WHERE id = $1';
    const [{ username, email, name }] = (await pool.query({ name: 'account', text, values: [id] }))
      .rows;
    return {
      accountId: id,
      claims: () => ({ sub: id, name, preferred_username: username, email, email_verified: false }),
    };
  },
});

/** Signs in whomever the request names. It is set-up, and is not measured. */
async function interact(request, response) {
  const accountId = (await provider.interactionDetails(request, response)).params.login_hint;
  const grant = new provider.Grant({ accountId, clientId: 'app' });
  grant.addOIDCScope(SCOPE);
  await provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}

const answer = provider.callback();
createServer((request, response) => {
  void (request.url.startsWith('/interaction/') ? interact : answer)(request, response);
}).listen(Number(PORT), '127.0.0.1', () => console.log('The peer is ready.'));
