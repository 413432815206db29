import { type RawBuilder, sql } from 'kysely';
import { eventClauses } from '../../../events/record.js';
import type { Db } from '../../../storage/database/database.js';
import { partsOf, type Root, type Tracked } from '../record.js';
import {
  changedParts,
  columnValue,
  type Layout,
  parseRecord,
  type Row,
  timelineRows,
  type Write,
} from './layout.js';

const { raw } = sql;

/** One statement, so that a root and its parts are of one moment. `rest` follows `where`. */
export function postgresReader<R extends Root>(
  db: Db,
  layout: Layout<R>,
): (rest: RawBuilder<unknown>) => Promise<R[]> {
  const { table, parts, parentColumn } = layout;
  const lists = parts.map(
    (name) =>
      `, (select coalesce(json_agg(part order by id), '[]') from ${name} part where ${parentColumn} = ${table}.id) as ${name}`,
  );
  const select = raw(`select ${table}.*${lists.join('')} from ${table}`);
  return async (rest) => {
    const { rows } = await sql<Row>`${select} where ${rest}`.execute(db);
    return rows.map((row) => parseRecord(row, layout));
  };
}

function rowOf(fields: object, without: readonly string[] = []): Row {
  const row: Row = {};
  for (const [column, value] of Object.entries(fields)) {
    if (!without.includes(column)) row[column] = columnValue(column, value);
  }
  return row;
}

const given = (table: string, rows: Row[]): RawBuilder<unknown> =>
  sql`json_populate_recordset(null::${raw(table)}, ${JSON.stringify(rows)}::json) with ordinality as given`;
const rowId = (table: string): string =>
  `case given.id when 0 then nextval('${table}_id_seq') else given.id end as row_id`;
const columnsOf = (rows: Row[], ...without: string[]): string[] =>
  Object.keys(rows[0] ?? {}).filter((column) => column !== 'id' && !without.includes(column));
const assignments = (columns: string[]): string =>
  columns.map((column) => `${column} = given.${column}`).join(', ');
const idsOf = (rows: Row[]): unknown[] => rows.map((row) => row.id).filter((id) => id !== 0);

/** Ends with `saved`: the place in the batch (`slot`) and the id of each root that was written. */
function rootClauses(table: string, rows: Row[]): RawBuilder<unknown> {
  const columns = columnsOf(rows);
  return sql`roots as (select given.*, ${raw(rowId(table))} from ${given(table, rows)}),
    ${raw(`added as (
      insert into ${table} (id, ${columns}) select row_id, ${columns} from roots where id = 0
      on conflict do nothing returning id
    ), free as (select id from ${table} where id = any(`)}${idsOf(rows)}${raw(`::bigint[]) for no key update skip locked
    ), changed as (
      update ${table} set ${assignments(columns)} from roots given
      where ${table}.id = any(array(select id from free)) and ${table}.id = given.id and ${table}.version = given.version - 1
      returning ${table}.id
    ), saved as (
      select ordinality as slot, row_id as id from roots
      where row_id in (select id from added union all select id from changed)
    )`)}`;
}

/** Each row has its root's slot in `parent`. */
function partClauses(table: string, parent: string, rows: Row[]): RawBuilder<unknown> {
  const columns = columnsOf(rows, parent);
  return sql`${raw(`${table}_rows as (select given.*, saved.id as root_id, ${rowId(table)}`)} from ${given(table, rows)}
    ${raw(`join saved on slot = ${parent} order by ordinality
    ), ${table}_added as (
      insert into ${table} (id, ${parent}, ${columns}) select row_id, root_id, ${columns} from ${table}_rows where id = 0
    ), ${table}_changed as (
      update ${table} set ${assignments(columns)} from ${table}_rows given
      where ${table}.id = given.id and ${table}.id = any(`)}${idsOf(rows)}::bigint[]))`;
}

function timelineClause(rows: Row[]): RawBuilder<unknown> {
  return sql`noted as (
    insert into timeline (kind, record_id, at, type, source, actor, detail)
    select kind, saved.id, at, type, source, actor, detail from ${given('timeline', rows)}
    join saved on slot = record_id order by ordinality)`;
}

/**
 * Writes many changes in one statement, which is one round trip and one commit. A root that has been
 * written since it was read, or that somebody has locked, is passed over with all that hangs on it.
 */
export async function writePostgres<R extends Root>(
  db: Db,
  { table, parts, parentColumn }: Layout<R>,
  writes: Write<R>[],
): Promise<boolean[]> {
  const clauses = [
    rootClauses(
      table,
      writes.map(({ after }) => rowOf(after, parts)),
    ),
  ];
  const answers = [`select '${table}' as name, slot as place, id from saved`];
  const written: Record<string, Tracked[]> = { [table]: writes.map(({ after }) => after) };

  for (const name of parts) {
    const changed = writes.flatMap((write, index) =>
      changedParts(write, name).map(({ part }) => ({
        part,
        row: { ...rowOf(part), [parentColumn]: index + 1 },
      })),
    );
    if (changed.length === 0) continue;
    clauses.push(
      partClauses(
        name,
        parentColumn,
        changed.map(({ row }) => row),
      ),
    );
    answers.push(`select '${name}', ordinality, row_id from ${name}_rows where id = 0`);
    written[name] = changed.map(({ part }) => part);
  }
  const notes = writes.flatMap((write, index) => timelineRows(write, table, index + 1));
  if (notes.length > 0) clauses.push(timelineClause(notes));
  const events = writes.flatMap(({ prepared }) => prepared);
  if (events.length > 0) {
    const slots = writes.flatMap(({ prepared }, index) => prepared.map(() => index + 1));
    const ids = events.map(({ event }) => event.public_id);
    const ofSaved = sql<boolean>`public_id in (
      select event from unnest(${ids}::text[], ${slots}::int[]) as owners (event, slot) join saved using (slot))`;
    clauses.push(eventClauses(events, ofSaved));
  }

  const { rows } = await sql<{ name: string; place: number; id: number }>`
    with ${sql.join(clauses)} ${raw(answers.join(' union all '))}`.execute(db);
  const saved = writes.map(() => false);
  for (const { name, place, id } of rows) {
    Object.assign(written[name]?.[place - 1] ?? {}, { id });
    if (name === table) saved[place - 1] = true;
  }
  for (const { after } of writes) {
    for (const name of parts)
      for (const part of partsOf(after, name)) Object.assign(part, { [parentColumn]: after.id });
  }
  return saved;
}
