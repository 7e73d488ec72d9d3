import pg from 'pg';
import { succeeded } from '../kit/http.js';
import { uniqueName } from '../kit/postern.js';

export const tomorrow = () => new Date(Date.now() + 86_400_000).toISOString();

/** The status of a reply, with what it says. */
export const said = ({ status, body }) =>
  `${status} ${body?.errors?.map(({ message }) => message).join(' ') ?? body?.detail ?? ''}`.trim();

export function directoryOf(postern) {
  const call = (method, path, json) => postern.owner.api(method, `/api/admin${path}`, json);
  async function addRole(...permissions) {
    return (await postern.admin('POST', '/roles', { name: uniqueName('role'), permissions })).name;
  }
  return {
    call,
    addRole,
    addGroup: async ({ roles, parent, ...fields } = {}) => {
      const name = [parent?.name, uniqueName('g')].filter(Boolean).join(':');
      const group = await postern.admin('POST', '/groups', { name, ...fields });
      return roles ? postern.admin('PUT', `/groups/${group.id}/roles`, { roles }) : group;
    },
    addAttribute: async (fields = {}) => {
      const json = { name: uniqueName('field'), type: 'string', ...fields };
      return (await postern.admin('POST', '/attributes', json)).name;
    },
    join: (group, user, term) =>
      postern.admin('PUT', `/groups/${group.id}/members/${user.id}`, term),
    held: (user) => postern.admin('GET', `/users/${user.id}/memberships`),
    setValues: (user, attributes) => call('PATCH', `/users/${user.id}`, { attributes }),
    /** Someone who holds only these, and a way to call the admin API as them. */
    adminWith: async (...permissions) => {
      const { user, browser } = await postern.signedIn({ roles: [await addRole(...permissions)] });
      return { user, call: (method, path, json) => browser.api(method, `/api/admin${path}`, json) };
    },
    claimsOf: async (browser) => {
      const scopes = ['openid', 'groups', 'roles'];
      const { access_token } = await (
        await postern.addApp({ scopes })
      ).tokens(browser, { scope: scopes.join(' ') });
      return async () => succeeded(await postern.userinfo(access_token));
    },
    /**
     * Runs `check` while the rows of `table` that have an end are past it. They are locked
     * meanwhile, so the job that tidies up cannot be what made the difference.
     */
    pastTheEnd: async (table, column, id, check) => {
      const client = new pg.Client(postern.env.DATABASE_URL);
      await client.connect();
      const rows = `${column} = $1 AND expires_at IS NOT NULL`;
      try {
        await client.query(`UPDATE ${table} SET expires_at = now() WHERE ${rows}`, [id]);
        await client.query('BEGIN');
        await client.query(`SELECT FROM ${table} WHERE ${rows} FOR SHARE`, [id]);
        await check();
      } finally {
        await client.end();
      }
    },
  };
}
