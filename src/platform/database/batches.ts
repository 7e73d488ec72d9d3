/** How long a batch waits for the one before it, and grows meanwhile. */
const LONGEST_WAIT_MS = 10;

/** After a batch of this size, the next gathers for a moment: a round trip costs more than a row. */
const BUSY = 4;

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
  private lastSize = 0;
  private timer: NodeJS.Timeout | undefined;

  /** `work` returns a result for each item, in their order. */
  constructor(
    private readonly work: (items: Item[]) => Promise<Result[]>,
    private readonly gatherMs = 1,
  ) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ item, resolve, reject }) > 1) return;
      if (this.underWay === 0) this.sendSoon();
      else this.timer = setTimeout(this.send, LONGEST_WAIT_MS);
    });
  }

  private sendSoon(): void {
    if (this.lastSize >= BUSY) setTimeout(this.send, this.gatherMs);
    else setImmediate(this.send);
  }

  private readonly send = (): void => {
    this.lastSize = this.waiting.length;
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
        this.sendSoon();
      });
  };
}
