import { request as forward } from 'node:http';
import { listen } from '../kit/http.js';

export const COMMIT = '1'.repeat(40);

/**
 * One host with Postern under /id and a private repository at /repo.git, over git's dumb protocol.
 * Like Gitea, it takes the Basic password as the access token.
 */
export function gitHost(postern) {
  return listen(async (request, response, body) => {
    const { url: path, method, headers } = request;
    if (path.startsWith('/id/')) {
      return forward({ host: '127.0.0.1', port: postern.port, path, method, headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      ).end(body);
    }
    const credentials = Buffer.from(headers.authorization?.split(' ')[1] ?? '', 'base64');
    const bearer = credentials.toString().split(':')[1];
    if (!bearer || (await postern.request('/api/user', { bearer })).status !== 200)
      return response.writeHead(401, { 'www-authenticate': 'Basic realm="Gitea"' }).end();
    return response.end(
      path === '/repo.git/HEAD' ? 'ref: refs/heads/main\n' : `${COMMIT}\trefs/heads/main\n`,
    );
  });
}
