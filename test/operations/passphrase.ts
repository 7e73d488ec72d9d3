import { Child, MAIN } from '../kit/processes.js';

/** Runs a command without the kit's `--no-opt`, under which age's scrypt takes many times as long. */
export function withPassphrase(postern, args: string[], input: string) {
  const options = { cwd: postern.directory, env: postern.env, input };
  return new Child(process.execPath, [MAIN, ...args, '--passphrase-stdin'], options).ended;
}
