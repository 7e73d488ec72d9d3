/** A second signal ends the process at once, unless it is npm passing on the first. */
export function stopSignal(): Promise<string> {
  let first: number | undefined;
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => {
        first ??= Date.now();
        if (Date.now() - first > 1000) process.exit(1);
        resolve(signal);
      });
    }
  });
}
