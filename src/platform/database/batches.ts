/** How long a batch waits for the one before it, and grows meanwhile. */
const LONGEST_WAIT_MS = 10;

interface Waiting<Item, Result> {
  item: Item;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/**
 * Joins the work of concurrent requests into one call. A batch closes before it is sent, so no
 * caller gets a result that was read before it asked.
 */
export class Batches<Item, Result> {
  private waiting: Waiting<Item, Result>[] = [];
  private underWay = 0;
  private timer: NodeJS.Timeout | undefined;

  /** `work` returns a result for each item, in their order. */
  constructor(private readonly work: (items: Item[]) => Promise<Result[]>) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ item, resolve, reject }) > 1) return;
      if (this.underWay === 0) setImmediate(this.send);
      else this.timer = setTimeout(this.send, LONGEST_WAIT_MS);
    });
  }

  private readonly send = (): void => {
    const batch = this.waiting;
    this.waiting = [];
    this.timer = undefined;
    this.underWay++;
    void this.work(batch.map(({ item }) => item))
      .then(
        (results) => batch.forEach(({ resolve }, index) => resolve(results[index]!)),
        (error: unknown) => batch.forEach(({ reject }) => reject(error)),
      )
      .finally(() => {
        if (--this.underWay > 0 || !this.timer) return;
        clearTimeout(this.timer);
        this.timer = undefined;
        setImmediate(this.send);
      });
  };
}
