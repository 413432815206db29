import { statSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { expect, it, onTestFinished } from 'vitest';
import type { Transaction } from '../../../src/storage/database/database.js';
import { migrations } from '../../../src/storage/database/migrations/index.js';
import { openDatabase } from '../../../src/storage/database/open.js';
import { createLog } from '../../../src/support/log.js';
import { onBothDatabases } from '../../support/databases.js';
import { freePort, tempDir } from '../../support/programs.js';

async function open(url: string) {
  const database = await openDatabase(url, createLog('silent'));
  onTestFinished(() => database.close());
  return database;
}
const put = ({ db }: Transaction, key: string) =>
  db
    .insertInto('cache')
    .values({ key, value: '', expires_at: 2 ** 45 })
    .execute();

onBothDatabases('the database', (newDatabase) => {
  it.each(['bad a c', 'a bad c', 'bad bad a c bad'])(
    'undoes only the bad of the writes %s',
    async (order) => {
      const keys = order.split(' ');
      const database = await open(await newDatabase());
      const committed: string[] = [];
      const outcomes = await Promise.allSettled(
        keys.map((key) =>
          database.write(async (tx) => {
            await put(tx, key);
            tx.afterCommit(() => committed.push(key));
            if (key === 'bad') await put(tx, key);
          }),
        ),
      );
      expect(outcomes.map(({ status }) => status === 'rejected')).toEqual(keys.map((key) => key === 'bad'));
      expect(committed.sort()).toEqual(['a', 'c']);
      expect(
        await database.db.selectFrom('cache').select(['key', 'expires_at']).orderBy('key').execute(),
      ).toEqual([
        { key: 'a', expires_at: 2 ** 45 },
        { key: 'c', expires_at: 2 ** 45 },
      ]);
    },
  );

  it('takes writes from two connections in one process at once', async () => {
    const url = await newDatabase();
    const [one, other] = [await open(url), await open(url)];
    await Promise.all([one.write((tx) => put(tx, 'a')), other.write((tx) => put(tx, 'b'))]);
    expect(await one.db.selectFrom('cache').select('key').execute()).toHaveLength(2);
  });

  it('shows a reader nothing that is later undone', async () => {
    const database = await open(await newDatabase());
    let reading: Promise<unknown> | undefined;
    const writing = database.write(async (tx) => {
      await put(tx, 'a');
      reading = database.db.selectFrom('cache').selectAll().execute();
      await new Promise((resolve) => setTimeout(resolve, 50));
      throw new Error('undone');
    });
    await expect(writing).rejects.toThrow('undone');
    expect(await reading).toEqual([]);
  });

  it('refuses what a newer release wrote', async () => {
    const url = await newDatabase();
    const database = await open(url);
    await database.write(({ db }) => db.insertInto('migrations').values({ name: '999-future' }).execute());
    await expect(open(url)).rejects.toThrow(/written by a newer wxgate \(migration 999-future\). Upgrade/);
  });

  it('applies migrations all or none', async () => {
    const url = await newDatabase();
    const database = await open(url);
    migrations['900-half'] = async (db) => {
      await sql`create table half (a text)`.execute(db);
      throw new Error('the second half failed');
    };
    onTestFinished(() => void delete migrations['900-half']);
    await expect(open(url)).rejects.toThrow('the second half failed');
    await expect(sql`select * from half`.execute(database.db)).rejects.toThrow(/half/);
  });
});

it('keeps SQLite private, in WAL mode and fully synchronous', async () => {
  const path = join(tempDir(), 'new/folder/wxgate.db');
  const { db } = await open(`sqlite:${path}`);
  const { rows } = await sql`select * from pragma_journal_mode, pragma_synchronous`.execute(db);
  expect(rows).toEqual([{ journal_mode: 'wal', synchronous: 2 }]);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

it('names the setting, and not its password, when PostgreSQL cannot be reached', async () => {
  const error = await open(`postgres://wxgate:hunter2@127.0.0.1:${await freePort()}/wxgate`).catch(
    (thrown) => thrown,
  );
  expect(error.message).toContain('"databaseUrl"');
  expect(error.message).not.toContain('hunter2');
});
