import { within } from './deadline.js';
import { WxgateError } from './errors.js';
import { endOfTurn } from './turns.js';

const MOST_IN_A_BATCH = 100;
/** A batch that takes longer may be stuck on a lock or a dead connection, and stops counting as under way. */
export const PATIENCE_MS = 150;

interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result | Promise<Result>): void;
  reject(error: unknown): void;
}

export interface BatchOptions<Item, Result> {
  /** What comes while this many batches are under way joins the next one. */
  mostAtOnce?: number;
  /** How an item of a failed batch is tried again, if not by `work`. */
  alone?(item: Item, batchError: unknown): Promise<Result>;
}

/**
 * Gathers the calls that come together into one. `work` gives a result for each item, in order, and
 * must do nothing if it throws: the items are then tried one by one, so that a fault touches only its own.
 */
export function inBatches<Item, Result>(
  work: (items: Item[]) => Promise<Result[]>,
  { mostAtOnce = Infinity, alone }: BatchOptions<Item, Result> = {},
): (item: Item) => Promise<Result> {
  const queue: Waiting<Item, Result>[] = [];
  const retry = alone ?? (async (item: Item) => (await work([item]))[0] as Result);
  let running = 0;

  async function run(batch: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await work(batch.map(({ item }) => item));
      for (const [index, { resolve }] of batch.entries()) resolve(results[index] as Result);
    } catch (error) {
      // An outage is no item's fault, and leaves open whether the work was done.
      const isOutage = error instanceof WxgateError && error.status === 503;
      if (isOutage || (batch.length === 1 && !alone)) for (const { reject } of batch) reject(error);
      // Not awaited: an item that has to wait must not hold back the next batch.
      else for (const { item, resolve } of batch) resolve(retry(item, error));
    }
  }

  function start(): void {
    while (queue.length > 0 && running < mostAtOnce) {
      running++;
      const done = run(queue.splice(0, MOST_IN_A_BATCH));
      void (mostAtOnce === Infinity ? done : within(PATIENCE_MS, done)).then(() => {
        running--;
        start();
      });
    }
  }

  return (item) =>
    new Promise((resolve, reject) => {
      if (queue.push({ item, resolve, reject }) === 1) void endOfTurn().then(start);
    });
}
