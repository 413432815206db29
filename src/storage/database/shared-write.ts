import { type Expression, type SqlBool, sql } from 'kysely';
import pLimit, { type LimitFunction } from 'p-limit';
import { inBatches } from '../../support/in-batches.js';
import type { Database, Db } from './database.js';
import { lockTimeoutIn } from './postgres/faults.js';
import type { Statements } from './statements.js';

/** On PostgreSQL, what comes while this many statements are under way shares the next one. */
const STATEMENTS_AT_ONCE = 2;
/** Each holds a connection, and most of the pool must stay free for the requests that need no such lock. */
const MOST_WAITING_FOR_LOCKS = 3;
const waitingForLocks = new WeakMap<Database, LimitFunction>();

/** WeChat waits five seconds for an answer, so no new wait for a lock begins after four. */
const isTooLate = (since: number): boolean => performance.now() - since > 4000;

/** True. Makes the statement fail rather than keep all its items waiting for the lock that one needs. */
const giveWayToLocks = sql<SqlBool>`(select set_config('lock_timeout', '100ms', true)) is not null`;

/** Each gives a result for every item, in order. */
export interface SharedWork<Item, Result> {
  /** Must be one statement, which is atomic by itself, and which checks `guard` before it writes. */
  postgres(db: Db, items: Item[], guard: Expression<SqlBool>): Promise<Result[]>;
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
  const { db, statements } = database;
  if (statements) return inBatches((items) => database.write(async () => work.sqlite(statements, items)));
  const waiting = waitingForLocks.get(database) ?? pLimit(MOST_WAITING_FOR_LOCKS);
  waitingForLocks.set(database, waiting);
  return sharedOnPostgres((items, guard) => work.postgres(db, items, guard), waiting);
}

function sharedOnPostgres<Item, Result>(
  write: (items: Item[], guard: Expression<SqlBool>) => Promise<Result[]>,
  waiting: LimitFunction,
): (item: Item) => Promise<Result> {
  async function givingWay(items: Item[]): Promise<Result[]> {
    const since = performance.now();
    try {
      return await write(items, giveWayToLocks);
    } catch (error) {
      // Giving way is no outage. A late timeout is from a lock on a whole table, which the guard cannot cut short.
      throw isTooLate(since) ? error : (lockTimeoutIn(error) ?? error);
    }
  }

  async function alone(item: Item): Promise<Result> {
    const since = performance.now();
    const [result] = await write([item], giveWayToLocks).catch((error: unknown) => {
      if (!lockTimeoutIn(error) || isTooLate(since)) throw error;
      return waiting(() => write([item], isTooLate(since) ? giveWayToLocks : sql`true`));
    });
    return result as Result;
  }

  return inBatches(givingWay, { mostAtOnce: STATEMENTS_AT_ONCE, alone });
}
