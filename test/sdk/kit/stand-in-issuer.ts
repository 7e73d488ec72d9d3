import { createHash, randomUUID } from 'node:crypto';
import { calculateJwkThumbprint, exportJWK, generateKeyPair, SignJWT } from 'jose';
import { listen } from '../../kit/http.js';

const ENDPOINTS = ['authorization', 'token', 'introspection', 'revocation', 'end_session'];

export const now = () => Math.floor(Date.now() / 1000);

/** Postern will not sign a token with just one thing wrong in it, so this issuer does. */
export async function standInIssuer(algorithms = ['ES256']) {
  const pairs = await Promise.all(algorithms.map((alg) => generateKeyPair(alg)));
  const keys = await Promise.all(
    pairs.map(async ({ publicKey }, at) => ({
      ...(await exportJWK(publicKey)),
      alg: algorithms[at],
    })),
  );
  const descriptions = new Map();
  const issuer = await listen((request, response, body) => {
    const endpoints = ENDPOINTS.map((name) => [`${name}_endpoint`, `${issuer.url}/${name}`]);
    const metadata = {
      ...Object.fromEntries(endpoints),
      issuer: issuer.url,
      jwks_uri: `${issuer.url}/keys`,
    };
    const claims = descriptions.get(new URLSearchParams(body).get('token'));
    const replies = { '/keys': { keys }, '/introspection': { active: Boolean(claims), ...claims } };
    response.end(JSON.stringify(replies[request.url] ?? metadata));
  });
  const good = () => ({
    iss: issuer.url,
    aud: issuer.url,
    client_id: 'app',
    sub: 'someone',
    exp: now() + 600,
  });
  return {
    ...issuer,
    sign: (claims, header = {}) =>
      new SignJWT({ ...good(), jti: randomUUID(), ...claims })
        .setProtectedHeader({ alg: algorithms[0], typ: 'at+jwt', ...header })
        .sign(pairs[algorithms.indexOf(header.alg ?? algorithms[0])].privateKey),
    /** Makes introspection call the token active, with these claims. */
    describe(claims, token = `postern_at_${randomUUID()}`) {
      descriptions.set(token, { ...good(), ...claims });
      return token;
    },
  };
}

/** A client's DPoP key. `proof` gives a good proof, but for what is overridden. */
export async function dpopKey(alg = 'ES256') {
  const { publicKey, privateKey } = await generateKeyPair(alg, { extractable: true });
  const jwk = await exportJWK(publicKey);
  return {
    jwk,
    privateJwk: await exportJWK(privateKey),
    cnf: { jkt: await calculateJwkThumbprint(jwk) },
    proof(token, htu, claims = {}, header = {}, key = privateKey) {
      const ath = createHash('sha256').update(token).digest('base64url');
      return new SignJWT({ jti: randomUUID(), htm: 'GET', htu, iat: now(), ath, ...claims })
        .setProtectedHeader({ alg, typ: 'dpop+jwt', jwk, ...header })
        .sign(key);
    },
  };
}

export function withProof(token, proof) {
  return { headers: { authorization: `DPoP ${token}`, ...(proof && { dpop: proof }) } };
}
