import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { http, listen } from '../kit/http.js';
import { Child, eventually, freePort, scratch } from '../kit/processes.js';
import { requireFile, requireProgram } from './installed.js';

const MODULES = '/usr/lib/apache2/modules';
const LOADED = 'mpm_event authn_core authz_core authz_user proxy proxy_http auth_openidc';

const APACHE = requireProgram('apache2', 'apache2-bin');
requireFile(`${MODULES}/mod_auth_openidc.so`, 'libapache2-mod-auth-openidc');

/** Apache as a client of Postern. It guards /private, before a backend that shows its headers. */
export class Apache {
  async start(postern, directives = '') {
    this.directory = scratch();
    this.backend = await listen((request, response) =>
      response.setHeader('content-type', 'text/plain').end(JSON.stringify(request.headers)),
    );
    this.port = await freePort();
    this.url = `http://127.0.0.1:${this.port}`;
    this.redirectUri = `${this.url}/private/callback`;
    this.app = await postern.addApp({
      redirectUris: [this.redirectUri],
      postLogoutRedirectUris: [`${this.url}/goodbye`],
      backchannelLogoutUri: `${this.redirectUri}?logout=backchannel`,
      scopes: ['openid', 'profile', 'email', 'groups'],
    });
    const file = join(this.directory, 'httpd.conf');
    writeFileSync(file, this.configuration(postern) + directives);
    // In a group of its own, since Apache may signal its whole group when it stops.
    this.server = new Child(APACHE, ['-f', file, '-DFOREGROUND'], { detached: true });
    await eventually(() => !this.server.running || http(this.url).catch(() => false), 'Apache');
    if (!this.server.running) throw new Error(`Apache ended:\n${this.server.stderr}${this.log}`);
  }

  get log() {
    const file = join(this.directory, 'error.log');
    return existsSync(file) ? readFileSync(file, 'utf8') : '';
  }

  /** Everything is proxied: under root the workers drop to a user who cannot read our files. */
  configuration(postern) {
    const modules = LOADED.split(' ').map(
      (name) => `LoadModule ${name}_module ${MODULES}/mod_${name}.so`,
    );
    return `
      ${modules.join('\n')}
      ServerRoot "${this.directory}"
      DefaultRuntimeDir .
      PidFile httpd.pid
      ErrorLog error.log
      ServerName 127.0.0.1
      Listen 127.0.0.1:${this.port}
      StartServers 1
      ${process.getuid() === 0 ? 'User nobody\nGroup nogroup' : ''}
      ProxyPass / ${this.backend.url}/

      OIDCProviderMetadataURL ${postern.url('/.well-known/openid-configuration')}
      OIDCClientID ${this.app.id}
      OIDCClientSecret ${this.app.secret}
      OIDCRedirectURI ${this.redirectUri}
      OIDCCryptoPassphrase ${randomBytes(16).toString('hex')}
      OIDCScope "openid profile email groups"
      OIDCPKCEMethod S256

      <Location /private>
        AuthType openid-connect
        Require valid-user
      </Location>
      <Location /private/staff>
        Require claim groups:staff
      </Location>
    `;
  }

  async stop() {
    await this.server?.stop();
    await this.backend?.close();
  }
}
