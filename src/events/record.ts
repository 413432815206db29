import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import type { Database, Transaction } from '../storage/database/database.js';
import type { Statements } from '../storage/database/statements.js';
import type { StoredEvent } from './event.js';

export type NewEvent = Omit<StoredEvent, 'id'>;

/** An event that is ready to be stored, as plain data. */
export interface PreparedEvent {
  event: NewEvent;
  /** One for each row of `deliveries`. */
  queues: { target: string; queue: string; due_at: number }[];
}

/**
 * For PostgreSQL: the clauses `new_events` and `new_deliveries`, to go after the `with` of a statement.
 * `only` can leave events out by their `public_id`, such as those of a row that an earlier clause did
 * not change. An event that is stored already is passed over, and is not among `new_events`.
 */
export function eventClauses(
  list: readonly PreparedEvent[],
  only: Expression<SqlBool> = sql`true`,
): RawBuilder<unknown> {
  const column = (name: keyof NewEvent) => list.map(({ event }) => event[name]);
  return sql`new_events as (
    insert into events (public_id, type, account, created_at, data)
    select * from unnest(${column('public_id')}::text[], ${column('type')}::text[], ${column('account')}::text[],
      ${column('created_at')}::bigint[], ${column('data')}::text[]) as given (public_id, type, account, created_at, data)
    where ${only}
    on conflict (public_id) do nothing
    returning id, public_id, account, created_at
  ), new_deliveries as (
    insert into deliveries (event_id, target, account, queue, status, tries, queued_at, due_at)
    select id, target, account, queue, 'pending', 0, created_at, due_at
    from new_events join json_to_recordset(${JSON.stringify(deliveriesOf(list))}::json)
      as given (public_id text, target text, queue text, due_at bigint) using (public_id)
  )`;
}

const deliveriesOf = (list: readonly PreparedEvent[]): object[] =>
  list.flatMap(({ event, queues }) => queues.map((queue) => ({ public_id: event.public_id, ...queue })));

/** For SQLite. Gives the event's row id, or undefined if it is stored already. */
export function insertEvent(statements: Statements, { event, queues }: PreparedEvent): number | undefined {
  const { public_id, type, account, created_at, data } = event;
  const id = statements.insert(
    `insert into events (public_id, type, account, created_at, data) values (?, ?, ?, ?, ?)
    on conflict (public_id) do nothing`,
    [public_id, type, account, created_at, data],
  );
  if (id === undefined) return undefined;
  for (const { target, queue, due_at } of queues) {
    statements.run(
      `insert into deliveries (event_id, target, account, queue, status, tries, queued_at, due_at)
      values (?, ?, ?, ?, 'pending', 0, ?, ?)`,
      [id, target, account, queue, created_at, due_at],
    );
  }
  return id;
}

/** Stores and queues the events, in order, as part of the transaction. */
export async function insertEvents(
  { statements }: Database,
  { db }: Transaction,
  list: readonly PreparedEvent[],
): Promise<void> {
  if (statements) for (const prepared of list) insertEvent(statements, prepared);
  else if (list.length > 0) await sql`with ${eventClauses(list)} select`.execute(db);
}
