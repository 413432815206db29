import { type RawBuilder, sql } from 'kysely';
import { insertEvent } from '../../../events/record.js';
import type { Db } from '../../../storage/database/database.js';
import type { Statements } from '../../../storage/database/statements.js';
import { changedFields, partsOf, type Root } from '../record.js';
import {
  changedParts,
  columnValue,
  type Layout,
  parseRecord,
  type Row,
  timelineRows,
  type Write,
} from './layout.js';

async function jsonFields(db: Db, table: string): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`select name from pragma_table_info(${table})`.execute(db);
  return rows.map(({ name }) => `'${name}', ${table}.${name}`);
}

async function selectAsJson<R extends Root>(
  db: Db,
  { table, parts, parentColumn }: Layout<R>,
): Promise<string> {
  const fields = await jsonFields(db, table);
  for (const name of parts) {
    fields.push(`'${name}', (select json_group_array(json_object(${await jsonFields(db, name)}))
      from ${name} where ${parentColumn} = ${table}.id)`);
  }
  return `select json_object(${fields}) as record from ${table}`;
}

/**
 * Reads with one statement, so that a root and its parts are of one moment. A record comes as one JSON
 * text, because libsql is slow to hand over many columns. `rest` follows `where`.
 */
export function sqliteReader<R extends Root>(
  db: Db,
  layout: Layout<R>,
): (rest: RawBuilder<unknown>) => Promise<R[]> {
  let select: RawBuilder<unknown> | undefined;
  return async (rest) => {
    select ??= sql.raw(await selectAsJson(db, layout));
    const { rows } = await sql<{ record: string }>`${select} where ${rest}`.execute(db);
    return rows.map((row) => {
      const record = parseRecord(JSON.parse(row.record), layout);
      for (const name of layout.parts) partsOf(record, name).sort((a, b) => a.id - b.id);
      return record;
    });
  };
}

const valuesOf = (row: object, columns: string[]): unknown[] =>
  columns.map((column) => columnValue(column, (row as Row)[column]));

/** The new id, or 0 if `orElse` passed the row over. */
function insert(
  statements: Statements,
  table: string,
  row: object,
  without: readonly string[],
  orElse = '',
): number {
  const columns = Object.keys(row).filter((column) => column !== 'id' && !without.includes(column));
  const text = `insert into ${table} (${columns}) values (?${',?'.repeat(columns.length - 1)}) ${orElse}`;
  return statements.insert(text, valuesOf(row, columns)) ?? 0;
}

function update(statements: Statements, table: string, row: object, columns: string[], where: Row): boolean {
  const text = `update ${table} set ${columns.join(' = ?, ')} = ? where ${Object.keys(where).join(' = ? and ')} = ?`;
  return statements.run(text, [...valuesOf(row, columns), ...Object.values(where)]) > 0;
}

/** False, with nothing written, if the root has been written since it was read or its number is taken. */
export function writeSqlite<R extends Root>(
  statements: Statements,
  layout: Layout<R>,
  write: Write<R>,
): boolean {
  const { table, parts, parentColumn } = layout;
  const { before, after } = write;
  if (before.id === 0) {
    after.id = insert(statements, table, after, parts, 'on conflict do nothing');
    if (after.id === 0) return false;
  } else {
    const columns = changedFields(before, after).filter(
      (field) => !(parts as readonly string[]).includes(field),
    );
    if (!update(statements, table, after, columns, { id: before.id, version: before.version })) return false;
  }
  for (const name of parts) {
    for (const { part, changed } of changedParts(write, name)) {
      if (changed) update(statements, name, part, changed, { id: part.id });
      else part.id = insert(statements, name, Object.assign(part, { [parentColumn]: after.id }), []);
    }
  }
  for (const row of timelineRows(write, table, after.id)) insert(statements, 'timeline', row, []);
  for (const event of write.prepared) insertEvent(statements, event);
  return true;
}
