import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { buildContext, dockerStages } from '../install/dockerfile.js';
import { ROOT } from '../kit/processes.js';

test('the image copies only what its build has, and all that a package has to run', () => {
  const built = [...buildContext(), 'dist', 'node_modules'];
  const copied = dockerStages()
    .at(-1)
    .filter(([name]) => name === 'COPY')
    .map(([, rest]) => /\/app\/(\S+)/.exec(rest)[1]);
  expect(copied.filter((name) => !built.includes(name))).toEqual([]);
  const { files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const needed = files
    .map((path) => path.split('/')[0])
    .filter((name) => !['docs', 'keys'].includes(name));
  expect(needed.filter((name) => !copied.includes(name))).toEqual([]);
});

test('a read-only container has a temporary folder, in Compose and in Kubernetes', () => {
  const read = (path) => parse(readFileSync(join(ROOT, path), 'utf8'));
  expect(read('docker-compose.yml').services.postern).toMatchObject({
    read_only: true,
    tmpfs: ['/tmp'],
  });
  const { containers, volumes } = read('deploy/kubernetes/deployment.yaml').spec.template.spec;
  const { name } = containers[0].volumeMounts.find(({ mountPath }) => mountPath === '/tmp');
  expect(volumes.find((volume) => volume.name === name)).toHaveProperty('emptyDir');
});
