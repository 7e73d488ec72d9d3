import { hashPassword, verifyPassword } from '../../dist/src/users/passwords/passwords.js';
import { alternate, cookiesOf, during, keepBusy, measure } from '../kit/load.js';
import { memoryOf } from '../kit/processes.js';
import { figure, heading, table, verdict } from '../kit/report.js';
import { PASSWORD, Postern } from '../servers/postern.js';

const GOAL = 0.85;

/** Posts the sign-in form, for one user after the other. */
export async function passwordSignIns({ send, users }) {
  const page = await send('/login');
  const [, csrf_token] = /name="csrf_token" value="([^"]+)"/.exec(page.text);
  const headers = { cookie: cookiesOf(page).join('; ') };
  let count = 0;
  return async () => {
    const { username } = users[count++ % users.length];
    const reply = await send('/login', {
      form: { csrf_token, username, password: PASSWORD },
      headers,
    });
    if (
      reply.status !== 303 ||
      !cookiesOf(reply).some((pair) => pair.startsWith('postern_session='))
    )
      throw new Error(`A sign-in failed: ${reply.status}`);
  };
}

export async function passwords(postgres, { seconds, rounds }) {
  heading('Password sign-ins, beside bare Argon2id');
  const postern = await (await Postern.filled(postgres)).start();
  const signIn = await passwordSignIns(postern);
  const hash = await hashPassword(PASSWORD);
  const verify = async () => {
    if (!(await verifyPassword(PASSWORD, hash))) throw new Error('The password did not verify.');
  };

  await keepBusy(signIn, during(3 * seconds));
  const [served, bare] = await alternate(
    [
      () => measure(signIn, seconds, postern, postgres),
      async () => {
        const start = performance.now();
        const { length } = await keepBusy(verify, during(seconds));
        return { rate: (length * 1000) / (performance.now() - start) };
      },
    ],
    rounds,
  );
  table([
    {
      'Sign-ins a second': figure(served.rate),
      'Bare hashes a second': figure(bare.rate),
      Share: `${figure((100 * served.rate) / bare.rate)}%`,
      Goal: `${GOAL * 100}%: ${verdict(served.rate / bare.rate >= GOAL)}`,
      'CPU ms': figure(served.cpu / 1000, 1),
      'Peak MB': figure(memoryOf(postern.pid).peak),
    },
  ]);
  await postern.stop();
}
