import assert from 'node:assert/strict';
import { dueIds } from '../src/payments/ledger/store/due.js';
import type { Database } from '../src/storage/database/database.js';
import { openDatabase } from '../src/storage/database/open.js';
import { DAY } from '../src/support/clock.js';
import { createLog } from '../src/support/log.js';
import { ACCOUNT, API_KEY, MERCHANT } from '../test/support/settings.js';
import { httpRequest, sendLoad } from './support/load.js';
import type { Processes } from './support/processes.js';
import { median, ROUNDS, reportTarget, rounded, WARM_UPS } from './support/report.js';
import { type Seed, seededOrder, seedLedger, unpay } from './support/seed-ledger.js';

const SIZES = [100_000, 1_000_000] as const;
const PENDING_EVERY = 10;
const [POLLS, DUE_AT_ONCE] = [100, 48];
const ORDERS = '/v1/accounts/shop/orders';
const TOMORROW = Date.now() + DAY;

interface Shop {
  seed: Seed;
  port: number;
  database: Database;
}

async function fill(processes: Processes, url: string, orders: number): Promise<Shop> {
  const seed = { account: 'shop', ...ACCOUNT, ...MERCHANT, orders, from: Date.now() };
  const database = await openDatabase(url, createLog('silent'));
  await seedLedger(database, seed);
  await unpay(database, TOMORROW, PENDING_EVERY);
  processes.atEnd(() => database.close());
  const accounts = { shop: { ...ACCOUNT, merchant: 'main' } };
  const { port } = await processes.wxgate({ databaseUrl: url, accounts, merchants: { main: MERCHANT } });
  return { seed, port, database };
}

/** Requests a second for orders picked at random from the whole ledger. */
async function rate(
  port: number,
  seed: Seed,
  count: number,
  path: (n: number) => string,
  expected: string,
): Promise<number> {
  const requests = Array.from({ length: count }, () => {
    // Never a pending one, whose reading would ask WeChat.
    const n = (1 + Math.floor(Math.random() * (seed.orders / PENDING_EVERY - 100))) * PENDING_EVERY + 901;
    return httpRequest(`GET ${path(n)}`, { authorization: `Bearer ${API_KEY}` });
  });
  return (await sendLoad({ port, requests, check: (body) => assert(body.includes(expected), body) }))
    .perSecond;
}

async function dueRate({ database }: Shop): Promise<number> {
  const start = performance.now();
  for (let round = 0; round < POLLS; round++) {
    assert.equal((await dueIds(database, 'orders', TOMORROW + DAY, DUE_AT_ONCE, [])).length, DUE_AT_ONCE);
  }
  return (POLLS * 1000) / (performance.now() - start);
}

async function measure(shop: Shop): Promise<Record<string, number>> {
  const { seed, port } = shop;
  const one = (n: number): string => `${ORDERS}/${seededOrder(seed, n).orderNo}`;
  const page = (n: number): string => `${ORDERS}?after=${seededOrder(seed, n).paidAt}-${n}`;
  const search = (n: number): string => `${ORDERS}?search=${seededOrder(seed, n).transactionId}`;
  return {
    'read an order': await rate(port, seed, 1500, one, '"paid"'),
    'list 50 orders': await rate(port, seed, 150, page, '"paid"'),
    'list 50 pending': await rate(port, seed, 150, (n) => `${page(n)}&status=pending`, '"pending"'),
    'search by transaction': await rate(port, seed, 600, search, '"paid"'),
    [`find ${DUE_AT_ONCE} due orders`]: await dueRate(shop),
  };
}

async function compare(
  processes: Processes,
  name: string,
  newUrl: (size: number) => Promise<string>,
): Promise<void> {
  const shops: { shop: Shop; rounds: Record<string, number>[] }[] = [];
  for (const size of SIZES) shops.push({ shop: await fill(processes, await newUrl(size), size), rounds: [] });
  for (let round = -WARM_UPS; round < ROUNDS; round++) {
    for (const { shop, rounds } of shops) {
      const rates = await measure(shop);
      if (round >= 0) rounds.push(rates);
    }
  }

  const rows = Object.keys(shops[0]?.rounds[0] ?? {}).map((work) => {
    const [small = 0, large = 0] = shops.map(({ rounds }) => median(rounds.map((rates) => rates[work] ?? 0)));
    return {
      work,
      [SIZES[0]]: Math.round(small),
      [SIZES[1]]: Math.round(large),
      slower: rounded(small / large, 2),
    };
  });
  console.log(`${name}, a second`);
  console.table(rows, ['work', ...SIZES.map(String), 'slower']);
  reportTarget(`times slower on ${name}, at worst`, Math.max(...rows.map(({ slower }) => slower)), {
    most: 1.5,
  });
}

/** Reading, listing and polling with a million orders, beside the same with a tenth of them. */
export async function scale(processes: Processes): Promise<void> {
  await compare(processes, 'SQLite', async (size) => processes.sqliteUrl(String(size)));
  const postgres = await processes.postgres();
  await compare(processes, 'PostgreSQL', () => postgres.createDatabase());
}
