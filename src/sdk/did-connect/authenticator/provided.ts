const TIME_LIMIT = 8000;

/** A setting, or a function that gives it for each session. */
export type Provided<Value, Context> = Value | ((context: Context) => Value | Promise<Value>);

/** A wallet is waiting, so a function that hangs must fail. */
export async function provide<Value, Context>(
  source: Provided<Value, Context>,
  context: Context,
): Promise<Value> {
  if (typeof source !== 'function') return source;
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_resolve, reject) => {
    const fail = () => reject(new Error(`A function gave no result in ${TIME_LIMIT} ms.`));
    timer = setTimeout(fail, TIME_LIMIT);
  });
  try {
    return await Promise.race([(source as (context: Context) => Promise<Value>)(context), late]);
  } finally {
    clearTimeout(timer);
  }
}
