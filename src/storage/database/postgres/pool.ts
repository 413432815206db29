import pg from 'pg';
import { SECOND } from '../../../support/clock.js';
import { TIMED_OUT, within } from '../../../support/deadline.js';
import { messageOf } from '../../../support/errors.js';
import type { Log } from '../../../support/log.js';
import { DatabaseUnavailable } from '../unavailable.js';
import { type Connection, lend } from './connection.js';
import { type Session, startSession } from './session.js';
import { createStatementNames } from './statement-names.js';
import type { PostgresTarget } from './url.js';
import { createWatchdog } from './watchdog.js';

// Short enough to refuse a notification within WeChat's five seconds.
const CONNECT_MS = 3 * SECOND;

export interface Pool {
  /** `lockTimeoutMs` replaces the usual limit, for this loan only. */
  connect(lockTimeoutMs?: number): Promise<Connection>;
  end(): Promise<void>;
}

/** Whether the server says anything at all to a new connection. A refusal counts. */
async function answers(connectionString: string | undefined): Promise<boolean> {
  let client: pg.Client | undefined;
  const ask = async (): Promise<void> => {
    client = new pg.Client({ connectionString }).on('error', () => {});
    await client.connect();
    await client.query('select 1');
    await client.end();
  };
  const outcome = await within(CONNECT_MS, ask()).catch(() => {});
  client?.connection.stream.destroy();
  return outcome !== TIMED_OUT;
}

export function createPool(target: PostgresTarget, log: Log): Pool {
  const types = new pg.TypeOverrides();
  // Times, ids, fen and their sums all stay far below 2^53.
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);

  const pool = new pg.Pool({
    connectionString: target.connectionString,
    types,
    max: 10,
    pipeline: true,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30 * SECOND,
    connectionTimeoutMillis: CONNECT_MS,
  });
  // Without these listeners a restart of PostgreSQL would end the process.
  pool.on('error', (err) => log.warn({ err }, 'an idle PostgreSQL connection was lost'));
  pool.on('connect', (client) => client.on('error', () => {}));

  const watchdog = createWatchdog(() => answers(pool.options.connectionString));
  const limitMs = (target.limits.statement_timeout || Number.POSITIVE_INFINITY) + 5 * SECOND;
  const context = { watchdog, names: createStatementNames(), limitMs };
  const sessions = new WeakMap<pg.PoolClient, Session>();

  const borrow = (): Promise<pg.PoolClient> =>
    pool.connect().catch((error: unknown) => {
      if (!target.withoutTls || !/does not support SSL/.test(messageOf(error))) throw error;
      pool.options.connectionString = target.withoutTls;
      return pool.connect();
    });

  async function connect(lockTimeoutMs?: number): Promise<Connection> {
    let borrowing: Promise<pg.PoolClient> | undefined;
    try {
      const client = await watchdog.watch(() => (borrowing = borrow()), limitMs);
      const session =
        sessions.get(client) ?? (await watchdog.watch(() => startSession(client, target), limitMs));
      sessions.set(client, session);
      return lend(client, session, context, lockTimeoutMs);
    } catch (error) {
      // Also one that arrives after the wait was given up.
      borrowing?.then(discard, () => {});
      throw error instanceof DatabaseUnavailable ? error : new DatabaseUnavailable(error);
    }
  }

  return { connect, end: () => pool.end().finally(watchdog.stop) };
}

function discard(client: pg.PoolClient): void {
  client.connection.stream.destroy();
  client.release(true);
}
