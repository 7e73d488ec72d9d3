/** A refusal whose text may be shown to the wallet or the browser. */
export class ConnectError extends Error {
  override readonly name = 'ConnectError';
}

export function refuse(message: string): never {
  throw new ConnectError(message);
}
