import { fileURLToPath } from 'node:url';
import { clientOf } from '../kit/load.js';
import { Child, freePort } from '../kit/processes.js';

const SERVER = fileURLToPath(new URL('limit-server.js', import.meta.url));

/** Bare Fastify, which makes or checks the signatures that a workload needs and does nothing else. */
export class Limit {
  async start() {
    const port = await freePort();
    this.server = await new Child([SERVER], { env: { PORT: port } }).printed(/is ready/);
    return Object.assign(this, { pid: this.server.pid, send: clientOf(port) });
  }

  workloads() {
    const call = async (path, form) => {
      const { status, text } = await this.send(path, { form });
      if (status !== 200 || !JSON.parse(text).ok) throw new Error(`The limit answered ${status}.`);
    };
    const form = { grant_type: 'any' };
    return {
      clientCredentials: () => call('/sign/1', form),
      refresh: () => call('/sign/2', form),
      signIn: () => call('/sign/0').then(() => call('/sign/2', form)),
      userinfo: () => call('/verify'),
      introspection: () => call('/verify', form),
      firstIntrospection: () => call('/verify', form),
    };
  }

  stop() {
    return this.server.stop();
  }
}
