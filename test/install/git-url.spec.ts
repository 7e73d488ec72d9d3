import { afterEach, test } from '@jest/globals';
import { Postern } from '../kit/postern.js';
import { expectSignIn, freshCheckout, run, serveInstalled } from './installing.js';

const postern = new Postern();

afterEach(() => postern.stop());

test('an install from a git URL serves', async () => {
  const repository = freshCheckout();
  run(repository, 'git', 'init', '--quiet');
  run(repository, 'git', 'add', '--all');
  run(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.test',
    'commit',
    '--quiet',
    '--message=Test',
  );
  await serveInstalled(postern, `git+file://${repository}`);
  await expectSignIn(postern);
});
