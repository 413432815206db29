import { sql } from 'kysely';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { gate, PATIENTLY, say, startChat, text } from '../official/messages/support.js';
import { onBothDatabases } from '../support/databases.js';
import { lacksPostgres, startPostgres } from '../support/postgres.js';

const numbers = (count) => Array.from({ length: count }, (_, index) => index);

async function start(databaseUrl, answer = ({ data }) => say(`re: ${data.Content}`)) {
  const chat = await startChat({ settings: { databaseUrl }, workers: false, answer });
  const store = (id) =>
    chat.events.recordMessage(`evt_${id}`, 'shop', { FromUserName: 'o-ann', Content: id });
  return { ...chat, store, database: chat.runtime.database };
}

onBothDatabases('writes that pushes share', (newDatabase) => {
  it('gives each of many pushes its own reply, and takes copies in one batch once', async () => {
    const chat = await start(await newDatabase());
    const answers = await Promise.all(numbers(30).map((n) => chat.push(text(`${n}`))));
    expect(answers.map(({ reply }) => reply.Content)).toEqual(numbers(30).map((n) => `re: ${n}`));
    const held = await Promise.all(['first', 'b', 'a', 'b', 'a', 'first'].map(chat.store));
    expect(held.map(Boolean)).toEqual([true, true, true, false, false, false]);
  });

  it('fails only the push that the database refuses', async () => {
    const chat = await start(await newDatabase());
    await (chat.database.dialect === 'postgres'
      ? sql`alter table events add check (public_id <> 'evt_7')`
      : sql`create trigger refuse before insert on events when new.public_id = 'evt_7' begin select raise(abort, 'no'); end`
    ).execute(chat.database.db);
    const outcomes = await Promise.allSettled(numbers(20).map(chat.store));
    expect(outcomes.map(({ value }) => Boolean(value))).toEqual(numbers(20).map((n) => n !== 7));
    expect(outcomes[7].status).toBe('rejected');
  });
});

describe.skipIf(lacksPostgres())('statements that pushes share on PostgreSQL', () => {
  let postgres: Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres.stop());

  it('takes two round trips for a lone push, and shares them among many', async () => {
    const chat = await start(await postgres.createDatabase());
    await chat.push(text('opens a connection'));
    const query = vi.spyOn(pg.Client.prototype, 'query');
    onTestFinished(() => query.mockRestore());
    const sent = () => query.mock.calls.map(([call]) => call.text ?? call);
    expect((await chat.push(text('hi'))).reply.Content).toBe('re: hi');
    // The count of pushes is written on a timer of its own.
    expect(sent().filter((statement) => /events|deliver|replies/.test(statement))).toHaveLength(2);

    query.mockClear();
    await Promise.all(numbers(100).map(chat.store));
    expect(sent().filter((statement) => statement.includes('insert into events'))).toHaveLength(1);
  });

  it('records the attempts beside one whose row is locked', async () => {
    const together = gate();
    const chat = await start(await postgres.createDatabase(), () => together.opened);
    const held = await Promise.all(numbers(20).map(chat.store));
    const [locked, unlock] = [gate(), gate()];
    onTestFinished(unlock.open);
    const holder = chat.database.write(async ({ db }) => {
      await sql`select from deliveries where event_id = (select id from events where public_id = 'evt_7') for update`.execute(
        db,
      );
      locked.open();
      await unlock.opened;
    });
    await locked.opened;

    const done = [];
    const all = Promise.all(held.map((one, n) => one.deliver().then(() => done.push(n))));
    await expect.poll(() => chat.received.length, PATIENTLY).toBe(20);
    together.open();
    await expect.poll(() => done.length, PATIENTLY).toBeGreaterThanOrEqual(19);
    expect(done).not.toContain(7);
    unlock.open();
    await Promise.all([holder, all]);
    const { data } = await chat.events.list({ limit: 20 });
    expect(data.map(({ deliveries: [one] }) => [one.status, one.attempts.length])).toEqual(
      numbers(20).map(() => ['delivered', 1]),
    );
  });
});
