import { type Expression, type SqlBool, sql } from 'kysely';
import { inBatches } from '../../support/in-batches.js';
import type { Database, Db } from './database.js';
import { lockTimeoutIn } from './postgres/faults.js';
import type { Statements } from './statements.js';

/** On PostgreSQL, what comes while this many statements are under way shares the next one. */
const STATEMENTS_AT_ONCE = 2;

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
  return inBatches(
    (items) =>
      work.postgres(db, items, giveWayToLocks).catch((error: unknown) => {
        // Giving way is no outage.
        throw lockTimeoutIn(error) ?? error;
      }),
    {
      mostAtOnce: STATEMENTS_AT_ONCE,
      alone: async (item) => (await work.postgres(db, [item], sql`true`))[0] as Result,
    },
  );
}
