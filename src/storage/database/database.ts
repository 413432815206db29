import type { Kysely, RawBuilder } from 'kysely';
import type { Statements } from './statements.js';
import type { Tables } from './tables/index.js';

export type Db = Kysely<Tables>;

export interface Transaction {
  db: Db;
  /** For `.modifyEnd()`: locks the selected rows until the commit. */
  forUpdate: RawBuilder<unknown>;
  /** For `.modifyEnd()`: locks the selected rows, passing over those that others hold. */
  skipLocked: RawBuilder<unknown>;
  afterCommit(callback: () => void): void;
}

export interface GivingWay {
  /** Runs statements that stand alone, and undoes one as soon as it has waited a moment for a lock. */
  db: Db;
  /** How long the caller may go on trying again. */
  lockTimeoutMs: number;
}

export interface Database {
  dialect: 'sqlite' | 'postgres';
  /** The PostgreSQL schema that the URL names. Statements find it without being told. */
  schema?: string;
  /**
   * For reads and statements that stand alone. Inside `write` use the transaction's own `db`: on
   * SQLite this one would wait for ever. When the database itself is at fault, both reject with
   * `database_unavailable`.
   */
  db: Db;
  /** On SQLite, a shorter way for the writes that run thousands of times a second. Use it only inside `write`. */
  statements?: Statements;
  /** On PostgreSQL, for statements that must not hold a connection while they wait for a lock. */
  givingWay?: GivingWay;
  /**
   * Runs `work` atomically and resolves once it is on disk. `work` must only talk to the database:
   * on SQLite it shares one commit with the writes queued beside it and holds them all up.
   */
  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}
