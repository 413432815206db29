import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openDatabase } from '../../../src/storage/database/open.js';
import { LIFT_LIMITS } from '../../../src/storage/database/postgres/connection.js';
import { createLog } from '../../../src/support/log.js';
import { openShop } from '../../payments/shop.js';
import { identity } from '../../support/keys.js';
import {
  lacksPgBouncer,
  lacksPostgres,
  psql,
  startPgBouncer,
  startPostgres,
} from '../../support/postgres.js';
import { tempDir } from '../../support/programs.js';

async function open(url: string) {
  const database = await openDatabase(url, createLog('silent'));
  onTestFinished(() => database.close());
  return database;
}
const one = async (db, text: string) => (await sql.raw(text).execute(db)).rows[0];
const put = (db, key: string) => db.insertInto('cache').values({ key, value: '', expires_at: 1 }).execute();
const alter = (url: string, setting: string) =>
  psql(url, `alter database ${new URL(url).pathname.slice(1)} set ${setting}`);
const unavailable = { status: 503, code: 'database_unavailable' };

/** Passes bytes on, holding each answer back long enough for whatever was sent with its question to arrive. */
async function countRoundTrips(url: string) {
  const counter = { trips: 0, url: '' };
  const relay = createServer((client) => {
    const server = connect(Number(new URL(url).port), '127.0.0.1');
    let asking = false;
    client.on('data', () => {
      if (!asking) counter.trips++;
      asking = true;
    });
    client.on('error', () => {}).pipe(server);
    server.on('error', () => {});
    server.on('data', async (bytes) => {
      await sleep(5);
      asking = false;
      client.write(bytes);
    });
    server.on('close', () => client.destroy());
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => void relay.close());
  counter.url = url.replace(/:\d+\//, `:${relay.address().port}/`);
  return counter;
}

describe.skipIf(lacksPostgres() || lacksPgBouncer())('PostgreSQL', () => {
  let postgres: Awaited<ReturnType<typeof startPostgres>>;
  let pooler: Awaited<ReturnType<typeof startPgBouncer>>;
  beforeAll(async () => {
    const { privateKeyPem: key, certificatePem: cert } = identity('wechat');
    postgres = await startPostgres({ tls: { key, cert } });
    pooler = await startPgBouncer(postgres.port);
  });
  afterAll(async () => {
    await pooler.stop();
    await postgres.stop();
  });

  describe.each([
    ['reached directly', (url: string) => url],
    ['behind PgBouncer in transaction mode', (url: string) => pooler.before(url)],
  ])('%s', (_way, via) => {
    it("takes payments in a schema of its own, beside another application's tables and whatever its defaults", async () => {
      const url = await postgres.createDatabase();
      await psql(url, 'create table migrations (id int); create table orders (id int)');
      await alter(url, "default_transaction_isolation = 'repeatable read'");
      await expect(open(via(url))).rejects.toThrow(/another application's.*migrations, orders.*\?schema=/);

      const shop = await openShop({}, `${via(url)}?schema=wx`);
      await shop.paidOrder('order-1');
      const refunds = await Promise.all([1, 2, 3, 4].map((n) => shop.refund('order-1', `refund-${n}`, 60)));
      expect(refunds.filter(({ status }) => status < 300)).toHaveLength(1);
      expect(await psql(url, 'select description from wx.orders')).toEqual([{ description: '龙井茶' }]);
      expect(await psql(url, 'select * from public.orders')).toEqual([]);
    });

    it('has its settings in force in and out of transactions, and leaves none to other clients', async () => {
      const url = await postgres.createDatabase();
      await alter(url, "default_transaction_isolation = 'serializable'");
      await alter(url, 'synchronous_commit = off');
      const database = await open(`${via(url)}?schema=${encodeURIComponent('微信 "Pay"')}`);
      const settings = `select current_schema() as schema, current_setting('transaction_isolation') as isolation,
        current_setting('synchronous_commit') as flush, current_setting('statement_timeout') as statement,
        current_setting('lock_timeout') as lock, current_setting('idle_in_transaction_session_timeout') as idle`;
      const ours = {
        schema: '微信 "Pay"',
        isolation: 'read committed',
        flush: 'on',
        statement: '1min',
        lock: '5s',
        idle: '20s',
      };
      const seen = await Promise.all(
        Array.from({ length: 12 }, (_, n) =>
          n % 2 ? one(database.db, settings) : database.write(({ db }) => one(db, settings)),
        ),
      );
      expect(seen).toEqual(Array(12).fill(ours));
      expect(await psql(via(url), settings)).toEqual([
        { schema: 'public', isolation: 'serializable', flush: 'off', statement: '0', lock: '0', idle: '0' },
      ]);
    });

    it('spends one round trip on a lone statement, and one more on a transaction', async () => {
      const counter = await countRoundTrips(via(await postgres.createDatabase()));
      const database = await open(`${counter.url}?schema=wx`);
      counter.trips = 0;
      await put(database.db, 'a');
      expect(counter.trips).toBe(1);
      await database.write(({ db }) => put(db, 'b'));
      expect(counter.trips).toBe(3);
      await expect(put(database.db, 'a')).rejects.toMatchObject({ code: '23505' });
      expect(await one(database.db, 'select count(*) from cache')).toEqual({ count: 2 });
    });

    it('spends one round trip on a statement that gives way, and leaves its connection as it was', async () => {
      const counter = await countRoundTrips(via(await postgres.createDatabase()));
      const { db, givingWay } = await open(counter.url);
      const limit = "select current_setting('lock_timeout') as lock";
      counter.trips = 0;
      expect(await one(givingWay.db, limit)).toEqual({ lock: '25ms' });
      expect(counter.trips).toBe(1);
      expect(await one(db, limit)).toEqual({ lock: '5s' });
    });

    it('lends no connection again whose commit failed, since its transaction may be open', async () => {
      const { db, givingWay } = await open(via(await postgres.createDatabase()));
      await one(db, 'create table pairs (n int unique deferrable initially deferred)');
      const query = vi.spyOn(pg.Client.prototype, 'query');
      onTestFinished(() => query.mockRestore());
      await expect(one(givingWay.db, 'insert into pairs values (1), (1)')).rejects.toThrow(/duplicate/);
      const failed = query.mock.contexts.at(-1);
      expect(await one(db, 'select count(*) from pairs')).toEqual({ count: 0 });
      expect(query.mock.contexts.at(-1) === failed).toBe(false);
    });

    it('ends a statement or a wait for a lock at its limit, unless the limits are lifted', async () => {
      const database = await open(
        `${via(await postgres.createDatabase())}?statement_timeout=900&lock_timeout=100`,
      );
      await expect(one(database.db, 'select pg_sleep(30)')).rejects.toMatchObject(unavailable);
      await put(database.db, 'a');
      await database.write(async ({ db }) => {
        await sql.raw(LIFT_LIMITS).execute(db);
        await one(db, 'select pg_sleep(1) from cache for update');
        await expect(database.db.deleteFrom('cache').execute()).rejects.toThrow(/database.*lock timeout/);
      });
    });

    it('lets several instances create the schema at one moment', async () => {
      const url = await postgres.createDatabase();
      await Promise.all([1, 2, 3, 4].map(() => open(`${via(url)}?schema=wx`)));
      expect(await psql(url, "select count(*)::int from wx.migrations where name = '001-cache'")).toEqual([
        { count: 1 },
      ]);
    });

    it('fails a transaction whose connection is cut, keeps none of it, and carries on', async () => {
      const url = await postgres.createDatabase();
      const database = await open(via(url));
      const cut = database.write(async ({ db }) => {
        await put(db, 'lost');
        const { pid } = await one(db, 'select pg_backend_pid() as pid');
        await psql(url, `select pg_terminate_backend(${pid}, 20000)`);
      });
      await expect(cut).rejects.toMatchObject(unavailable);
      const swallowed = database.write(async ({ db }) => {
        await put(db, 'twice');
        await put(db, 'twice').catch(() => {});
      });
      await expect(swallowed).rejects.toThrow();
      await database.write(({ db }) => put(db, 'kept'));
      expect(await psql(url, 'select key from cache')).toEqual([{ key: 'kept' }]);
    });

    it('waits for a slow statement, but answers 503 while the server is frozen, and recovers', async () => {
      const shop = await openShop({}, via(await postgres.createDatabase()));
      const { db } = shop.service.services.runtime.database;
      expect(await one(db, 'select 1 as done from pg_sleep(3)')).toEqual({ done: 1 });

      const thaw = await postgres.freeze();
      onTestFinished(thaw);
      const [order, ready] = await Promise.all([shop.create('order-1'), shop.api('GET', '/readyz')]);
      expect(order).toMatchObject({ status: 503, body: { error: { code: 'database_unavailable' } } });
      expect(order.body.error.message).toContain('PostgreSQL is not answering');
      expect(ready).toMatchObject({ status: 503, body: { database: 'down' } });
      const atOnce = Promise.race([one(db, 'select 1'), new Promise((resolve) => setImmediate(resolve))]);
      await expect(atOnce).rejects.toMatchObject(unavailable);

      thaw();
      await expect.poll(async () => (await shop.api('GET', '/readyz')).status, { timeout: 30_000 }).toBe(200);
      expect((await shop.create('order-2')).status).toBe(201);
      // The refused write may have been kept, with a lease that has to run out.
      await shop.advance(30_000);
      expect((await shop.create('order-1')).body.payment.bridge).toBeDefined();
    });
  });

  it('prepares statements only when no pooler is in between, and again after a table changes', async () => {
    const url = await postgres.createDatabase();
    const read = (db) => db.selectFrom('cache').selectAll().where('key', '=', 'a').execute();
    const preparedOn = async (at: string) =>
      (await open(at)).write(async ({ db }) => {
        await read(db);
        return (await one(db, `select count(*) from pg_prepared_statements where statement like '%"cache"%'`))
          .count;
      });
    expect(await preparedOn(url)).toBe(1);
    expect(await preparedOn(pooler.before(url))).toBe(0);
    expect(await preparedOn(`${url}?pgbouncer=true`)).toBe(0);

    const { db } = await open(url);
    await put(db, 'a');
    await read(db);
    await psql(url, 'alter table cache add column more int');
    expect(await read(db)).toMatchObject([{ more: null }]);
  });

  it('reads sslmode as psql does, under a private authority', async () => {
    const url = await postgres.createDatabase();
    const [ca, otherCa] = ['wechat', 'stranger'].map((name) => {
      const file = join(tempDir(), 'ca.pem');
      writeFileSync(file, identity(name).certificatePem);
      return file;
    });
    const isEncrypted = async (at: string) =>
      (await one((await open(at)).db, 'select ssl from pg_stat_ssl where pid = pg_backend_pid()')).ssl;
    for (const mode of [
      'require',
      'prefer',
      'no-verify',
      `verify-ca&sslrootcert=${ca}`,
      `verify-full&sslrootcert=${ca}`,
    ])
      expect([mode, await isEncrypted(`${url}?sslmode=${mode}`)]).toEqual([mode, true]);
    expect(await isEncrypted(`${url}?sslmode=disable`)).toBe(false);
    for (const mode of [
      'verify-full',
      'verify-ca',
      'require&sslrootcert=system',
      `require&sslrootcert=${otherCa}`,
    ])
      await expect(open(`${url}?sslmode=${mode}`)).rejects.toThrow(/Add "sslrootcert=FILE"/);
    await expect(open(`${url}?sslmode=require&sslrootcert=${ca}.gone`)).rejects.toThrow(/Check the files/);

    // The pooler has no TLS.
    await open(`${pooler.before(url)}?sslmode=prefer`);
    await expect(open(`${pooler.before(url)}?sslmode=require`)).rejects.toThrow(/Turn TLS on/);
  });

  it('refuses a LATIN1 database at the start', async () => {
    const url = await postgres.createDatabase("encoding 'LATIN1' locale 'C' template template0");
    await expect(open(url)).rejects.toThrow(/LATIN1.*UTF8/);
  });

  it('needs no more than a schema that its user owns, and says so when it has none', async () => {
    const url = await postgres.createDatabase();
    await psql(url, 'create role tenant login; create schema mine authorization tenant');
    const asTenant = url.replace('wxgate@', 'tenant@');
    await expect(open(`${asTenant}?schema=wx`)).rejects.toThrow(/permission denied.*owner/);
    await put((await open(`${asTenant}?schema=mine`)).db, 'a');
    expect(await psql(url, 'select key from mine.cache')).toEqual([{ key: 'a' }]);
  });

  it("names a clash with any table as another application's", async () => {
    const url = await postgres.createDatabase();
    await psql(url, 'create table timeline (id int)');
    await expect(open(url)).rejects.toThrow(/another application's.*timeline/);
  });

  it('does not start an empty ledger beside the one that 0.1 kept under the same URL', async () => {
    const url = await postgres.createDatabase();
    await open(url);
    await psql(url, "delete from migrations where name > '005'");
    await expect(open(`${url}?schema=wx`)).rejects.toThrow(/tables in "public".*remove "schema"/);
    await psql(url, "insert into migrations values ('005-upgraded')");
    await open(`${url}?schema=wx`);
  });
});
