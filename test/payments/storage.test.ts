// What the database itself guarantees, and how often the ledger goes to it.
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import pg from 'pg';
import { expect, it, onTestFinished, vi } from 'vitest';
import { dueIds } from '../../src/payments/ledger/store/due.js';
import { onBothDatabases, onPostgres } from '../support/databases.js';
import { v3Body, v3Signed, v3Transaction } from '../support/notifications.js';
import { ORDERS, openShop, type Shop } from './shop.js';

const NUMBERS = Array.from({ length: 20 }, (_, n) => `order-${n}`);

async function notify(shop: Shop, resource: object, body = v3Body(resource)) {
  return (await fetch(`${shop.url}/notify/main`, { method: 'POST', ...v3Signed(body) })).status;
}
const paid = (orderNo: string, more = {}) =>
  v3Transaction(orderNo, { transaction_id: `42-${orderNo}`, ...more });

onBothDatabases('the database', (newDatabase) => {
  it('refuses refunds beyond a payment, and one transaction on two attempts', async () => {
    const shop = await openShop({}, await newDatabase());
    const { transactionId } = await shop.paidOrder('order-1');
    await shop.create('order-2');
    await shop.refund('order-1', 'refund-1', 60);
    const { db } = shop.service.services.runtime.database;
    const { id, ...refund } = await db.selectFrom('refunds').selectAll().executeTakeFirstOrThrow();
    const another = (more: object) =>
      db
        .insertInto('refunds')
        .values({ ...refund, refund_no: 'refund-2', ...more })
        .execute();
    await expect(another({ accepted_at: null })).rejects.toThrow('refunds_within_payment');
    await another({ status: 'succeeded' });
    await expect(db.updateTable('refunds').set({ status: 'succeeded' }).execute()).rejects.toThrow(
      'refunds_within_payment',
    );
    await expect(db.updateTable('attempts').set({ transaction_id: transactionId }).execute()).rejects.toThrow(
      /unique/i,
    );
  });

  it('gives half of a round of polling to the newest orders when more are due than fit', async () => {
    const shop = await openShop({}, await newDatabase());
    for (const no of NUMBERS.slice(0, 10)) await shop.create(no);
    const { database } = shop.service.services.runtime;
    await sql`update orders set check_at = id, version = version + 1`.execute(database.db);
    expect(await dueIds(database, 'orders', 9, 4, [])).toEqual([9, 8, 1, 2]);
    expect(await dueIds(database, 'orders', 9, 4, [1, 8])).toEqual([9, 7, 2, 3]);
    expect(await dueIds(database, 'orders', 3, 4, [])).toEqual([1, 2, 3]);
  });

  it('lets no instance of version 0.1 take an order to work on', async () => {
    const shop = await openShop({}, await newDatabase());
    await shop.create('order-1');
    const { db } = shop.service.services.runtime.database;
    await expect(db.updateTable('orders').set({ check_at: Date.now() }).execute()).rejects.toThrow(
      'stop this instance',
    );
  });

  it('keeps the payments that come together with one that holds a NUL, and one that it refuses', async () => {
    const shop = await openShop({}, await newDatabase());
    await Promise.all(NUMBERS.map((no) => shop.create(no)));
    await notify(shop, paid('order-0'));
    const odd = { 'order-1': { payer: { openid: 'o\0x' } }, 'order-2': { transaction_id: '42-order-0' } };
    const statuses = await Promise.all(NUMBERS.map((no) => notify(shop, paid(no, odd[no]))));
    expect(statuses).toEqual(NUMBERS.map((no) => (no === 'order-2' ? 409 : 204)));
    expect(await shop.eventTypes()).toHaveLength(19);
  });

  it("passes on, once, what the ledger has no use for, and reads no split's notification as a payment", async () => {
    const shop = await openShop({}, await newDatabase());
    await shop.create('order-1');
    const body = JSON.parse(v3Body(paid('order-1')));
    body.resource.original_type = 'profitsharing';
    for (const _ of [1, 2]) expect(await notify(shop, {}, JSON.stringify(body))).toBe(204);
    const data = {
      merchant: 'main',
      eventType: 'TRANSACTION.SUCCESS',
      originalType: 'profitsharing',
      resource: paid('order-1'),
    };
    expect(await shop.events()).toMatchObject([{ type: 'pay.notification', account: 'shop', data }]);
    expect((await shop.stored('order-1')).status).toBe('pending');
  });
});

onPostgres('the ledger', (newDatabase) => {
  async function connect(url: string) {
    const client = new pg.Client(url);
    await client.connect();
    onTestFinished(() => client.end());
    return client;
  }

  /** The rows stay locked until the client that is returned commits. */
  async function lockAttempts(url: string, numbers: string[]) {
    const locker = await connect(url);
    await locker.query('begin');
    await locker.query('select from attempts where out_trade_no = any($1) for update', [numbers]);
    return locker;
  }

  it('is asked twice to create a JSAPI order, and twice for its notification', async () => {
    const shop = await openShop({}, await newDatabase());
    await shop.paidOrder('order-0');
    const query = vi.spyOn(pg.Client.prototype, 'query');
    onTestFinished(() => query.mockRestore());
    // A write's `begin` and `commit` travel with it.
    const statements = () => query.mock.calls.filter(([call]) => !/^(begin|commit)/.test(call.text ?? call));
    await shop.create('order-1');
    expect(statements()).toHaveLength(2);
    await notify(shop, paid('order-1'));
    expect(statements()).toHaveLength(4);
  });

  it('accepts one of four parallel refunds of 60 when it defaults to repeatable read', async () => {
    const url = await newDatabase();
    const name = new URL(url).pathname.slice(1);
    await (await connect(url)).query(
      `alter database "${name}" set default_transaction_isolation = 'repeatable read'`,
    );
    const shop = await openShop({}, url);
    const instances = [shop, await shop.startInstance()];
    await shop.paidOrder('order-1');
    const answers = await Promise.all(
      [0, 1, 2, 3].map((n) =>
        instances[n % 2].api('POST', `${ORDERS}/order-1/refunds`, { refundNo: `r-${n}`, amount: 60 }),
      ),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
  });

  it("acknowledges 19 of 20 notifications while one order's row is locked, and the last once it is free", async () => {
    const url = await newDatabase();
    const shop = await openShop({}, url);
    await Promise.all(NUMBERS.map((no) => shop.create(no)));
    const locker = await connect(url);
    await locker.query("begin; select from orders where order_no = 'order-7' for update");
    expect(await Promise.all(NUMBERS.map((no) => notify(shop, paid(no))))).toEqual(
      NUMBERS.map((no) => (no === 'order-7' ? 503 : 204)),
    );
    await locker.query('commit');
    expect(await notify(shop, paid('order-7'))).toBe(204);
    expect(await shop.eventTypes()).toHaveLength(20);
  });

  it("acknowledges the notifications beside a dozen that wait for locks on their attempts' rows", async () => {
    const url = await newDatabase();
    const shop = await openShop({}, url);
    await Promise.all(NUMBERS.map((no) => shop.create(no)));
    const [locked, beside, later] = [NUMBERS.slice(0, 12), NUMBERS.slice(12, 16), NUMBERS.slice(16)];
    const notifyAll = (numbers) => Promise.all(numbers.map((no) => notify(shop, paid(no))));
    const locker = await lockAttempts(url, locked);
    const waiting = notifyAll(locked);
    expect(await notifyAll(beside)).toEqual(beside.map(() => 204));
    await sleep(600);
    expect(await notifyAll(later)).toEqual(later.map(() => 204));
    expect((await shop.stored('order-7')).status).toBe('pending');
    await locker.query('commit');
    expect(await waiting).toEqual(locked.map(() => 204));
    expect(await shop.eventTypes()).toHaveLength(20);
  });

  it('acknowledges a notification once its own lock is gone, while others still wait for theirs', async () => {
    const url = await newDatabase();
    const shop = await openShop({}, `${url}?lock_timeout=0`);
    const [brief, ...long] = NUMBERS.slice(0, 6);
    for (const no of [brief, ...long]) await shop.create(no);
    const longLocker = await lockAttempts(url, long);
    const briefLocker = await lockAttempts(url, [brief]);
    const waiting = Promise.all(long.map((no) => notify(shop, paid(no))));
    await sleep(300);
    const last = notify(shop, paid(brief));
    await sleep(500);
    await briefLocker.query('commit');
    expect(await last).toBe(204);
    await longLocker.query('commit');
    expect(await waiting).toEqual(long.map(() => 204));
    expect(await shop.eventTypes()).toHaveLength(6);
  });

  it('takes a payment while more refunds than there are connections wait for their whole table', async () => {
    const url = await newDatabase();
    const shop = await openShop({}, `${url}?lock_timeout=0`);
    const [unpaid, ...refunded] = NUMBERS.slice(0, 13);
    for (const no of refunded) await shop.paidOrder(no);
    await shop.create(unpaid);
    const locker = await connect(url);
    await locker.query('begin; lock table refunds in share mode');
    const refunds = [];
    for (const no of refunded) {
      refunds.push(shop.api('POST', `${ORDERS}/${no}/refunds`, { refundNo: `r-${no}`, amount: 1 }));
      await sleep(100);
    }
    expect(await notify(shop, paid(unpaid))).toBe(204);
    await locker.query('commit');
    expect((await Promise.all(refunds)).map(({ status }) => status)).toEqual(refunded.map(() => 201));
    expect((await locker.query('select from refunds')).rowCount).toBe(12);
  });

  it('refuses a refund whose table stays locked past lock_timeout, and keeps nothing of it', async () => {
    const url = await newDatabase();
    const shop = await openShop({}, `${url}?lock_timeout=300`);
    await shop.paidOrder('order-1');
    const locker = await connect(url);
    await locker.query('begin; lock table refunds in share mode');
    const refund = () => shop.api('POST', `${ORDERS}/order-1/refunds`, { refundNo: 'r-1', amount: 1 });
    expect(await refund()).toMatchObject({ status: 503, body: { error: { code: 'database_unavailable' } } });
    await locker.query('commit');
    expect((await refund()).status).toBe(201);
  });
});
