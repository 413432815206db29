import { Kysely, PostgresDialect, type PostgresPool, sql } from 'kysely';
import type { Log } from '../../support/log.js';
import type { Database, Db } from './database.js';
import { createPool, type Pool } from './postgres/pool.js';
import { readPostgresUrl } from './postgres/url.js';
import type { Tables } from './tables/index.js';

const locks = { forUpdate: sql`for update`, skipLocked: sql`for update skip locked` };
/** Long enough for another request's commit. */
const GIVE_WAY_AFTER_MS = 25;

export function openPostgres(url: string, log: Log): Database {
  const target = readPostgresUrl(url);
  let pool: Pool | undefined;
  let ending: Promise<void> | undefined;

  async function end(): Promise<void> {
    ending ??= pool?.end();
    await ending;
  }

  function onPool(lockTimeoutMs?: number): Db {
    const connect = () => {
      pool ??= createPool(target, log);
      return pool.connect(lockTimeoutMs);
    };
    // Kysely's type also asks for cursors, which wxgate does not use.
    const shared = { connect, end } as unknown as PostgresPool;
    return new Kysely<Tables>({ dialect: new PostgresDialect({ pool: shared }) });
  }

  const db = onPool();
  const givingWay = { db: onPool(GIVE_WAY_AFTER_MS), lockTimeoutMs: target.limits.lock_timeout || Infinity };
  return {
    dialect: 'postgres',
    schema: target.schema,
    db,
    givingWay,
    async write(work) {
      const callbacks: (() => void)[] = [];
      const result = await db
        .transaction()
        .execute((tx) => work({ db: tx, ...locks, afterCommit: (run) => callbacks.push(run) }));
      for (const callback of callbacks) callback();
      return result;
    },
    async close() {
      await Promise.all([db.destroy(), givingWay.db.destroy()]);
    },
  };
}
