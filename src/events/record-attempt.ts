import { sql } from 'kysely';
import type { Database, Db } from '../storage/database/database.js';
import { sharedWrite } from '../storage/database/shared-write.js';
import type { Statements } from '../storage/database/statements.js';
import type { Tables } from '../storage/database/tables/index.js';

/** An attempt, the state in which it leaves its delivery, and the reply that came with it. */
export type AttemptRow = Omit<Tables['delivery_attempts'], 'id'> &
  Tables['deliveries'] &
  Partial<Pick<Tables['replies'], 'reply' | 'route'>>;

const SECOND_REPLY = 'The reply was not sent, since this push has had one.';

const COLUMNS: Record<keyof AttemptRow, string> = {
  event_id: 'bigint',
  target: 'text',
  account: 'text',
  queue: 'text',
  started_at: 'bigint',
  duration_ms: 'bigint',
  http_status: 'integer',
  error: 'text',
  warning: 'text',
  status: 'text',
  tries: 'integer',
  queued_at: 'bigint',
  due_at: 'bigint',
  reply: 'text',
  route: 'text',
};
const TYPED = sql.raw(
  Object.entries(COLUMNS)
    .map((column) => column.join(' '))
    .join(', '),
);

async function onPostgres(db: Db, rows: AttemptRow[]): Promise<boolean[]> {
  // `moved` is an upsert of rows that exist, since that always goes by the key. For an update with a
  // join, PostgreSQL plans to read a new table whole, and keeps that plan while the table grows.
  const kept = await sql<{ event_id: number }>`with given as materialized (
      select * from json_to_recordset(${JSON.stringify(rows)}::json) as given (${TYPED})
    ), kept as (
      insert into replies (event_id, reply, route)
      select event_id, reply, route from given where reply is not null on conflict do nothing returning event_id
    ), moved as (
      insert into deliveries (event_id, target, account, queue, status, tries, queued_at, due_at)
      select event_id, target, account, queue, status, tries, queued_at, due_at from given
      where (select true from deliveries where event_id = given.event_id and target = given.target)
      on conflict (event_id, target) do update
      set status = excluded.status, tries = excluded.tries, due_at = excluded.due_at
      where excluded.status = 'delivered' or deliveries.status = 'pending'
        and deliveries.tries = excluded.tries - 1 and deliveries.queued_at = excluded.queued_at
    ), added as (
      insert into delivery_attempts (event_id, target, started_at, duration_ms, http_status, error, warning)
      select event_id, target, started_at, duration_ms, http_status, error,
        case when reply is null or event_id in (select event_id from kept) then warning else ${SECOND_REPLY} end
      from given
    ) select event_id from kept`.execute(db);
  const ids = new Set(kept.rows.map((row) => row.event_id));
  return rows.map((row) => row.reply !== undefined && ids.delete(row.event_id));
}

function onSqlite({ run }: Statements, row: AttemptRow): boolean {
  const { event_id, target, reply } = row;
  const keepReply = 'insert into replies (event_id, reply, route) values (?, ?, ?) on conflict do nothing';
  const isKept = reply !== undefined && run(keepReply, [event_id, reply, row.route]) > 0;
  run(
    `update deliveries set status = ?1, tries = ?2, due_at = ?3 where event_id = ?4 and target = ?5
    and (?1 = 'delivered' or status = 'pending' and tries = ?2 - 1 and queued_at = ?6)`,
    [row.status, row.tries, row.due_at, event_id, target, row.queued_at],
  );
  const warning = reply && !isKept ? SECOND_REPLY : row.warning;
  run(
    `insert into delivery_attempts (event_id, target, started_at, duration_ms, http_status, error, warning)
    values (?, ?, ?, ?, ?, ?, ?)`,
    [event_id, target, row.started_at, row.duration_ms, row.http_status, row.error, warning],
  );
  return isKept;
}

/**
 * Commits an attempt, and says whether its reply is the push's first, which is the one to send. A failure
 * leaves the delivery as it is once another instance has finished an attempt, or an operator has asked for
 * a redelivery.
 */
export const createAttemptRecorder = (database: Database): ((row: AttemptRow) => Promise<boolean>) =>
  sharedWrite(database, {
    postgres: onPostgres,
    sqlite: (statements, rows) => rows.map((row) => onSqlite(statements, row)),
  });
