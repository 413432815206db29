import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { within } from '../../support/deadline.js';
import { inBatches, PATIENCE_MS } from '../../support/in-batches.js';
import type { Database, Db } from './database.js';
import { isLockTimeout, lockTimeoutIn } from './postgres/faults.js';
import type { Statements } from './statements.js';
import { DatabaseUnavailable } from './unavailable.js';

/** On PostgreSQL, what comes while this many statements are under way shares the next one. */
const STATEMENTS_AT_ONCE = 2;
/** Items that may meet a lock must leave connections for other requests. */
const TRIES_AT_A_LOCK_AT_ONCE = { first: 3, again: 1 };
const LONGEST_WAIT_FOR_A_TURN_MS = 5000;
const PAUSE_MS = { first: 25, longest: 400 };

/** Each gives a result for every item, in order. */
export interface SharedWork<Item, Result> {
  /** Must be one statement, which is atomic by itself. */
  postgres(db: Db, items: Item[]): Promise<Result[]>;
  sqlite(statements: Statements, items: Item[]): Result[];
}

/**
 * Lets concurrent calls share statements and a commit. If the shared write fails, each call is tried
 * by itself, so a fault or a lock stays with the item that has it. A call resolves once its item is on disk.
 */
export function sharedWrite<Item, Result>(
  database: Database,
  work: SharedWork<Item, Result>,
): (item: Item) => Promise<Result> {
  const { statements, givingWay } = database;
  if (statements) return inBatches((items) => database.write(async () => work.sqlite(statements, items)));
  if (!givingWay) throw new Error('the database offers no way to share a write');
  return sharedOnPostgres((items) => work.postgres(givingWay.db, items), givingWay.lockTimeoutMs);
}

/** A write that is stuck on a dead connection gives up its place. */
function inTurn<T>(limit: LimitFunction, write: () => Promise<T>): Promise<T> {
  const since = performance.now();
  return new Promise((resolve, reject) => {
    void limit(async () => {
      if (performance.now() - since > LONGEST_WAIT_FOR_A_TURN_MS) {
        return reject(new DatabaseUnavailable(new Error('too many writes are waiting for locks')));
      }
      await within(PATIENCE_MS, write().then(resolve, reject));
    });
  });
}

function sharedOnPostgres<Item, Result>(
  write: (items: Item[]) => Promise<Result[]>,
  lockTimeoutMs: number,
): (item: Item) => Promise<Result> {
  // Two queues, so that an item that only shared a statement does not wait behind those known to be locked.
  const first = pLimit(TRIES_AT_A_LOCK_AT_ONCE.first);
  const again = pLimit(TRIES_AT_A_LOCK_AT_ONCE.again);

  /** Waits for a lock here, between tries, rather than in the database, where it would hold a connection. */
  async function alone(item: Item, batchError: unknown): Promise<Result> {
    const until = performance.now() + lockTimeoutMs;
    let queue = isLockTimeout(batchError) ? first : undefined;
    for (let pause = PAUSE_MS.first; ; pause = Math.min(pause * 2, PAUSE_MS.longest)) {
      try {
        const [result] = await (queue ? inTurn(queue, () => write([item])) : write([item]));
        return result as Result;
      } catch (error) {
        const timeLeft = until - performance.now();
        if (!lockTimeoutIn(error) || timeLeft <= 0) throw error;
        await sleep(Math.min(pause, timeLeft));
        queue = again;
      }
    }
  }

  // Giving way is no outage: nothing was written.
  const together = (items: Item[]): Promise<Result[]> =>
    write(items).catch((error: unknown) => Promise.reject(lockTimeoutIn(error) ?? error));
  return inBatches(together, { mostAtOnce: STATEMENTS_AT_ONCE, alone });
}
