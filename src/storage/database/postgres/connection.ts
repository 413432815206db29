import type pg from 'pg';
import { isStalePlan, spoilsConnection, translated } from './faults.js';
import type { Session } from './session.js';
import { MOST_NAMES_ON_A_CONNECTION, type StatementNames } from './statement-names.js';
import type { Watchdog } from './watchdog.js';

/** Run in a transaction, this lifts the time limits until its end: the server's, and the client's too. */
export const LIFT_LIMITS = 'set local statement_timeout = 0; set local lock_timeout = 0';

// The ledger's locks rely on each statement seeing what was committed before it began.
const BEGIN = 'begin isolation level read committed';

type Result = Pick<pg.QueryResult, 'command' | 'rowCount' | 'rows'>;
const nothing = (command: string): Result => ({ command, rowCount: 0, rows: [] });

export interface Connection {
  query(text: string, values: unknown[]): Promise<Result>;
  release(discard?: boolean): void;
}

export interface ConnectionContext {
  watchdog: Watchdog;
  names: StatementNames;
  /** For a connection that is lost without a word, while the server answers others. */
  limitMs: number;
}

/**
 * One loan of a client, as Kysely uses it. No setting costs a round trip: `begin` travels with the
 * transaction's first statement, and a lone statement that needs settings, as all do behind a pooler,
 * travels between its own `begin` and `commit`.
 */
export function lend(
  client: pg.PoolClient,
  session: Session,
  context: ConnectionContext,
  lockTimeoutMs?: number,
): Connection {
  const { watchdog, names, limitMs } = context;
  // Not set from within the statement, which takes its locks on tables before it runs.
  const settings =
    session.localSettings + (lockTimeoutMs ? `; set local lock_timeout = ${lockTimeoutMs}` : '');
  let unsentBegin: string | undefined;
  let inTransaction = false;
  let unlimited = false;
  let spoilt = false;

  function statement(text: string, values: unknown[]): pg.QueryConfig {
    const name = session.direct ? names.of(text, values.length) : undefined;
    if (name) session.prepared.add(name);
    return { name, text, values };
  }

  async function together(begin: string, query: pg.QueryConfig, commit: boolean): Promise<Result> {
    const { stream } = client.connection;
    stream.cork();
    const begun = client.query(begin + settings);
    const result = client.query(query);
    const committed = commit && client.query('commit');
    stream.uncork();
    const outcomes = await Promise.allSettled([begun, result, committed]);
    // A `commit` that was cancelled leaves its transaction open.
    spoilt ||= outcomes[2].status === 'rejected';
    for (const outcome of outcomes) {
      if (outcome.status === 'rejected') throw outcome.reason;
    }
    return result;
  }

  function send(query: pg.QueryConfig): Promise<Result> {
    const begin = unsentBegin;
    unsentBegin = undefined;
    if (begin) return together(begin, query, false);
    return inTransaction || !settings ? client.query(query) : together(BEGIN, query, true);
  }

  async function run(text: string, values: unknown[]): Promise<Result> {
    const start = (): Promise<Result> => send(statement(text, values));
    try {
      const result = await (unlimited ? start() : watchdog.watch(start, limitMs));
      watchdog.heard();
      // Several statements in one text give a list of results.
      return Array.isArray(result) ? result.at(-1) : result;
    } catch (error) {
      spoilt ||= text === 'rollback' || spoilsConnection(error);
      if (isStalePlan(error)) {
        names.forget();
        if (!inTransaction) return run(text, values);
      }
      throw translated(error);
    }
  }

  async function end(text: 'commit' | 'rollback'): Promise<Result> {
    try {
      // Closing a spoilt connection rolls back, and the error that spoilt it is the one to report.
      const needless = unsentBegin || (spoilt && text === 'rollback');
      return needless ? nothing(text.toUpperCase()) : await run(text, []);
    } finally {
      unsentBegin = undefined;
      inTransaction = unlimited = false;
    }
  }

  return {
    async query(text, values) {
      if (text === 'commit' || text === 'rollback') return end(text);
      if (text === 'begin' || text.startsWith('start transaction')) {
        unsentBegin = text === 'begin' ? BEGIN : text;
        inTransaction = true;
        return nothing('BEGIN');
      }
      const result = await run(text, values);
      if (text === LIFT_LIMITS) unlimited = inTransaction;
      return result;
    },
    release(discard) {
      // A polite goodbye would wait for the answers that are not coming.
      if (spoilt) client.connection.stream.destroy();
      client.release(discard || spoilt || session.prepared.size > MOST_NAMES_ON_A_CONNECTION);
    },
  };
}
