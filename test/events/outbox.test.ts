import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { Webhook } from 'standardwebhooks';
import { expect, it, onTestFinished, vi } from 'vitest';
import { eventClauses } from '../../src/events/index.js';
import { claim } from '../../src/events/outbox.js';
import { createWebhookClient } from '../../src/events/webhook.js';
import { DAY, HOUR, MINUTE, SECOND, systemClock } from '../../src/support/clock.js';
import { gate, PATIENTLY } from '../official/messages/support.js';
import { onBothDatabases } from '../support/databases.js';
import { startServer } from '../support/server.js';
import { WEBHOOK_SECRET } from '../support/settings.js';
import { failWith, idsOf, startOutbox } from './support.js';

const SHOP_MONEY = { name: 'shop/money', target: 'webhook' };
const lag = async ({ runtime }) =>
  (await runtime.metrics.getSingleMetric('wxgate_outbox_lag_seconds').get()).values[0].value;

onBothDatabases('the outbox', (newDatabase) => {
  const start = async (options) => startOutbox(await newDatabase(), options);

  it('posts a committed event, signed, and nothing of a transaction that failed', async () => {
    const box = await start({ workers: true });
    const failed = box.runtime.database.write(async (tx) => {
      await box.events.record(tx, { type: 'order.closed', account: 'shop', data: {} });
      throw new Error('rolled back');
    });
    await expect(failed).rejects.toThrow('rolled back');
    await box.record({ description: '茶 😀' });

    await expect.poll(() => box.shop.requests.length, PATIENTLY).toBe(1);
    const [{ body, headers }] = box.shop.requests;
    expect(new Webhook(WEBHOOK_SECRET).verify(body, headers)).toEqual({
      id: headers['webhook-id'],
      type: 'order.paid',
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
      account: 'shop',
      data: { description: '茶 😀' },
    });
    expect((await box.events.read({ limit: 10 })).data).toHaveLength(1);
  });

  it("stores prepared events together and in order, on PostgreSQL also within another's statement", async () => {
    const { events, runtime, shop, news } = await start();
    const { database } = runtime;
    const text = '茶 "\\ \0 \ud83d {a,b} NULL';
    const prepare = (account) => events.prepare({ type: 'order.paid', account, data: { text } });
    const list = ['shop', 'quiet', 'news', 'shop'].map(prepare);
    await database.write((tx) => events.recordAll(tx, list));
    if (database.dialect === 'postgres') {
      const [kept, dropped] = ['news', 'shop'].map(prepare);
      const clauses = eventClauses([kept, dropped], sql`public_id in (select id from mine)`);
      await sql`with mine as (select ${kept.event.public_id} as id), ${clauses} select`.execute(database.db);
      list.push(kept);
    }
    await events.outbox.drain();
    const { data } = await events.read({ limit: 10 });
    expect(data).toMatchObject(list.map(({ event }) => ({ id: event.public_id, data: { text } })));
    expect([shop.requests.length, news.requests.length]).toEqual([2, list.length - 3]);
  });

  it('retries under one id for three days, keeps each attempt, and starts again when asked', async () => {
    const box = await start();
    box.answers.shop = failWith(500, 'out of\0 order');
    await box.record();
    await box.events.outbox.drain();
    const [id] = idsOf(box.shop);
    const delivery = async () => (await box.api('GET', `/v1/events/${id}`)).body.deliveries[0];

    for (const step of [MINUTE, DAY, DAY, 23 * HOUR]) {
      box.clock.advance(step);
      await box.events.outbox.drain();
    }
    expect(await delivery()).toMatchObject({ status: 'pending', nextAttemptAt: expect.any(String) });
    expect(await lag(box)).toBeGreaterThan((2 * DAY) / SECOND);
    box.clock.advance(HOUR);
    await box.events.outbox.drain();
    const { status, attempts } = await delivery();
    expect(status).toBe('failed');
    expect(attempts[0]).toMatchObject({ httpStatus: 500, error: 'The webhook answered 500. out of order' });
    expect(attempts.length).toBeGreaterThanOrEqual(6);
    expect(idsOf(box.shop)).toEqual(attempts.map(() => id));
    expect(await box.events.failing()).toMatchObject([{ account: 'shop', retrying: 0, failed: 1 }]);

    box.answers.shop = () => '';
    expect(await box.api('POST', '/v1/events/redeliver')).toMatchObject({
      status: 202,
      body: { redelivered: 1 },
    });
    await box.events.outbox.drain();
    expect(await delivery()).toMatchObject({ status: 'delivered', nextAttemptAt: null });
    expect(await lag(box)).toBe(0);
    expect(await box.events.failing()).toEqual([]);
  });

  it('redelivers one event, and says so if it has nowhere to go', async () => {
    const box = await start();
    await box.record();
    await box.record({}, 'quiet');
    await box.events.outbox.drain();
    const [paid, quiet] = (await box.events.read({ limit: 2 })).data;
    expect((await box.api('POST', `/v1/events/${paid.id}/redeliver`)).status).toBe(202);
    await box.events.outbox.drain();
    expect(idsOf(box.shop)).toEqual([paid.id, paid.id]);
    expect((await box.api('POST', `/v1/events/${quiet.id}/redeliver`)).body.error.code).toBe('no_webhook');
  });

  it("lets a hanging backlog of messages hold up neither another account nor the account's payments", async () => {
    const box = await start({ workers: true });
    const stuck = gate();
    box.answers.shop = ({ body }) => (body.includes('message.received') ? stuck.opened : '');
    await Promise.all(Array.from({ length: 50 }, () => box.record({}, 'shop', 'message.received')));
    await expect.poll(() => box.shop.requests.length, PATIENTLY).toBe(32);
    await box.record({}, 'news');
    await box.record({}, 'shop');
    await expect.poll(() => [box.news.requests.length, box.shop.requests.length], PATIENTLY).toEqual([1, 33]);
    stuck.open();
    await expect.poll(() => box.shop.requests.length, PATIENTLY).toBe(51);
  });

  it('shares deliveries between instances, each once', async () => {
    const one = await start();
    const two = await one.another();
    await Promise.all(Array.from({ length: 100 }, () => one.record()));
    // Two connections to one SQLite file in one process would block each other's event loop.
    if (one.runtime.database.dialect === 'sqlite') await two.events.outbox.drain();
    await Promise.all([one.events.outbox.drain(), two.events.outbox.drain()]);
    expect(idsOf(one.shop)).toHaveLength(100);
    expect(new Set(idsOf(one.shop)).size).toBe(100);
  });

  it('takes up within 30 s what a dead instance had claimed', async () => {
    const box = await start();
    await box.record();
    expect(await claim(box.runtime.database, SHOP_MONEY, 1, box.clock.now())).toHaveLength(1);
    await box.events.outbox.drain();
    expect(box.shop.requests).toHaveLength(0);
    box.clock.advance(25 * SECOND);
    await box.events.outbox.drain();
    expect(box.shop.requests).toHaveLength(1);
  });

  it('retries a handler apart from the webhook and other handlers, and after a restart', async () => {
    const box = await start();
    const steady = vi.fn();
    const first = await box.withHandlers((events) => {
      events.on('order.paid', steady);
      events.on('order.paid', () => Promise.reject(new Error('not now')), { name: 'ship' });
    });
    await first.record({ orderNo: 'A1' });
    await first.record({}, 'shop', 'order.closed');
    await first.events.outbox.drain();
    await first.stop();

    const ship = vi.fn();
    const second = await box.withHandlers((events) => {
      events.on('order.paid', steady);
      events.on('order.paid', ship, { name: 'ship' });
    });
    box.clock.advance(MINUTE);
    await second.events.outbox.drain();
    expect(ship.mock.calls).toMatchObject([
      [{ type: 'order.paid', account: 'shop', data: { orderNo: 'A1' } }],
    ]);
    expect(steady.mock.calls).toEqual(ship.mock.calls);
    expect(box.shop.requests).toHaveLength(2);
    expect(() => second.events.on('order.closed', ship)).toThrow(/before the server is ready/);
    expect(() => second.events.on('order.payed', ship)).toThrow(/not one of .*order.paid/);
  });

  it('gives up on a handler that is gone', async () => {
    const box = await start();
    const withHandler = await box.withHandlers((events) => events.on('order.paid', () => {}));
    await withHandler.record({}, 'quiet');
    box.clock.advance(4 * DAY);
    await box.events.pruner.drain();
    expect(await box.events.failing()).toMatchObject([{ target: 'handler:order.paid:1', failed: 1 }]);
  });

  it('does not follow a redirect, and names the cure', async () => {
    const box = await start();
    box.answers.shop = (_request, response) => response.writeHead(302, { location: box.news.url }).end();
    await box.record();
    await box.events.outbox.drain();
    const { deliveries } = await box.events.get(idsOf(box.shop)[0]);
    expect(deliveries[0].attempts[0].error).toMatch(/final address/);
    expect(box.news.requests).toEqual([]);
  });
});

it('renews the lease of an attempt that is still under way', async () => {
  const box = await startOutbox('sqlite:wxgate.db');
  const slow = gate();
  await box.record();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const drained = box.events.outbox.drain();
  await new Promise((resolve) => {
    box.answers.shop = () => {
      resolve(undefined);
      return slow.opened;
    };
  });
  box.clock.advance(MINUTE);
  vi.advanceTimersByTime(7 * SECOND);
  // Writes commit in order, so this one waits for the renewal.
  await box.runtime.database.write(async () => {});
  expect(await claim(box.runtime.database, SHOP_MONEY, 1, box.clock.now())).toEqual([]);
  slow.open();
  await drained;
});

it('gives up on an answer that never ends, without naming the URL', async () => {
  const { url } = await startServer((_request, response) => {
    response.write('…');
    return gate().opened;
  });
  const client = createWebhookClient({ url: `${url}/?key=hidden`, secret: WEBHOOK_SECRET }, systemClock, 200);
  await expect(client.post('evt_1', '{}')).rejects.toThrow(
    /^The webhook did not answer \(nothing in 0.2 s\).$/,
  );
  client.close();
});

it("signs as the Standard Webhooks library does, and keeps the URL's password, path and query", async () => {
  const { url } = await startServer((request, response) => {
    response.end(JSON.stringify({ path: request.url.pathname + request.url.search, ...request.headers }));
  });
  const secret = [WEBHOOK_SECRET, randomBytes(25).toString('base64'), `whsec_${'+/'.repeat(16)}`];
  const client = createWebhookClient(
    { url: `${url.replace('//', '//ann:p%40ss@')}/a?b=c`, secret },
    systemClock,
  );
  const seen = JSON.parse((await client.post('evt_1', '"你好"')).body);
  client.close();
  expect([seen.path, seen.authorization]).toEqual(['/a?b=c', `Basic ${btoa('ann:p@ss')}`]);
  const at = new Date(seen['webhook-timestamp'] * 1000);
  expect(seen['webhook-signature']).toBe(
    secret.map((one) => new Webhook(one).sign('evt_1', at, '"你好"')).join(' '),
  );
});
