import { sql } from 'kysely';
import type { Database } from '../storage/database/database.js';
import { sharedWrite } from '../storage/database/shared-write.js';
import { eventClauses, insertEvent, type PreparedEvent } from './record.js';

export interface PreparedMessage extends PreparedEvent {
  /** The reply that the push has had already, as JSON. */
  reply?: string;
}

interface Inserted {
  id: number;
  public_id: string;
}

/** The first copy of each, in one order everywhere, so that two instances cannot deadlock. */
function distinct(messages: PreparedMessage[]): PreparedMessage[] {
  const byId = new Map(messages.toReversed().map((message) => [message.event.public_id, message]));
  return [...byId.values()].sort((a, b) => (a.event.public_id < b.event.public_id ? -1 : 1));
}

const repliesOf = (messages: PreparedMessage[]): object[] =>
  messages.flatMap(({ event, reply }) => (reply ? [{ public_id: event.public_id, reply }] : []));

function idsFor(messages: PreparedMessage[], inserted: Inserted[]): (number | undefined)[] {
  const ids = new Map(inserted.map((row) => [row.public_id, row.id]));
  return messages.map(({ event }) => {
    const id = ids.get(event.public_id);
    ids.delete(event.public_id);
    return id;
  });
}

/** Commits a push with its deliveries, and gives its row's id, or undefined if it was stored already. */
export const createMessageRecorder = (
  database: Database,
): ((message: PreparedMessage) => Promise<number | undefined>) =>
  sharedWrite(database, {
    async postgres(db, messages: PreparedMessage[]) {
      const list = distinct(messages);
      const replies = repliesOf(list);
      const addReplies = sql`, new_replies as (
        insert into replies (event_id, reply, route)
        select id, reply, 'passive' from new_events
        join json_to_recordset(${JSON.stringify(replies)}::json) as given (public_id text, reply text) using (public_id)
      )`;
      const { rows } =
        await sql<Inserted>`with ${eventClauses(list)} ${replies.length > 0 ? addReplies : sql``}
        select id, public_id from new_events`.execute(db);
      return idsFor(messages, rows);
    },
    sqlite: (statements, messages) =>
      messages.map((message) => {
        const id = insertEvent(statements, message);
        if (id !== undefined && message.reply) {
          statements.run("insert into replies (event_id, reply, route) values (?, ?, 'passive')", [
            id,
            message.reply,
          ]);
        }
        return id;
      }),
  });
