import { Postern } from '../kit/postern.js';

/** The same deployment, with each request sent to the next of its replicas. */
export function balanced(replicas: Postern[]): Postern {
  let turn = 0;
  const request: Postern['request'] = (...args) =>
    replicas[turn++ % replicas.length].request(...args);
  return Object.assign(new Postern(), replicas[0], { server: undefined, request });
}
