interface Batch<Row> {
  keys: Set<string>;
  rows: Promise<Map<string, Row>>;
}

/**
 * Joins the look-ups of one turn of the event loop into one query. A batch closes before its
 * query is sent, so no caller gets a row that was read before it asked.
 */
export class BatchedLookup<Row> {
  private open: Batch<Row> | undefined;

  constructor(
    private readonly query: (keys: string[]) => Promise<Row[]>,
    private readonly keyOf: (row: Row) => string,
  ) {}

  /** Callers of the same key share one row, and must not change it. */
  async find(key: string): Promise<Row | undefined> {
    const batch = (this.open ??= this.nextBatch());
    batch.keys.add(key);
    return (await batch.rows).get(key);
  }

  private nextBatch(): Batch<Row> {
    const keys = new Set<string>();
    const rows = new Promise((resolve) => setImmediate(resolve)).then(async () => {
      this.open = undefined;
      return new Map((await this.query([...keys])).map((row) => [this.keyOf(row), row]));
    });
    return { keys, rows };
  }
}
