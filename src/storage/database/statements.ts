import type { SqliteStatement } from 'kysely';
import type Libsql from 'libsql';
import { LRUCache } from 'lru-cache';
import { DatabaseUnavailable } from './unavailable.js';

const FILE_FAULT = /^SQLITE_(FULL|IOERR|READONLY|BUSY|CANTOPEN|CORRUPT|NOTADB)/;

/** A SQLite connection's statements, each compiled once. */
export interface Statements {
  prepare(text: string): SqliteStatement;
  /** The number of rows changed. */
  run(text: string, values: readonly unknown[]): number;
  /** The new row's id, or undefined if the statement passed the row over. */
  insert(text: string, values: readonly unknown[]): number | undefined;
}

/** A fault of the file or its disk becomes a 503. A fault of the statement stays as it is. */
export function rethrow(error: unknown): never {
  throw FILE_FAULT.test(String((error as { code?: unknown })?.code)) ? new DatabaseUnavailable(error) : error;
}

export function createStatements(native: Libsql.Database): Statements {
  const cache = new LRUCache<string, SqliteStatement>({
    max: 500,
    memoMethod: (text) => prepare(native, text),
  });
  return {
    prepare: (text) => cache.memo(text),
    run: (text, values) => Number(cache.memo(text).run(values).changes),
    insert(text, values) {
      const { changes, lastInsertRowid } = cache.memo(text).run(values);
      return changes ? Number(lastInsertRowid) : undefined;
    },
  };
}

function prepare(native: Libsql.Database, text: string): SqliteStatement {
  const statement = native.prepare(text);
  const { reader } = statement;
  // Rows come as arrays and get their names here, which takes half the time that libsql needs.
  const names = reader
    ? statement
        .raw()
        .columns()
        .map((column) => column.name)
    : [];
  function named(values: unknown): Record<string, unknown> {
    const row: Record<string, unknown> = {};
    names.forEach((name, index) => {
      row[name] = (values as unknown[])[index];
    });
    return row;
  }
  function all(parameters: readonly unknown[]): unknown[] {
    try {
      return statement.all(parameters).map(named);
    } catch (error) {
      rethrow(error);
    }
  }
  return {
    reader,
    all,
    run(parameters) {
      try {
        return statement.run(parameters);
      } catch (error) {
        rethrow(error);
      }
    },
    iterate: (parameters) => all(parameters).values(),
  };
}
