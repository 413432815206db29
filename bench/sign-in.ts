import assert from 'node:assert/strict';
import { startRedis } from '../test/support/redis.js';
import { httpRequest, type Outcome, sendLoad } from './support/load.js';
import type { Processes, Server } from './support/processes.js';
import { inTurns } from './support/report.js';

const PER_ROUND = 1000;
const IN_WECHAT = { 'user-agent': 'Mozilla/5.0 (iPhone) MicroMessenger/8.0.50' };

let sent = 0;

async function sendCallbacks({ port }: Server): Promise<Outcome> {
  const start = await fetch(`http://127.0.0.1:${port}/oauth/shop/start`, {
    headers: IN_WECHAT,
    redirect: 'manual',
  });
  const asked = new URL(start.headers.get('location') ?? '').searchParams;
  const cookie = start.headers
    .getSetCookie()
    .map((line) => line.split(';')[0])
    .join('; ');
  const { pathname } = new URL(asked.get('redirect_uri') ?? '');
  const requests = Array.from({ length: PER_ROUND }, () => {
    const n = sent++;
    const headers = { ...IN_WECHAT, cookie, 'x-forwarded-for': `198.18.${(n >> 8) % 256}.${n % 256}` };
    return httpRequest(`GET ${pathname}?code=code-${n}&state=${asked.get('state')}`, headers);
  });
  // A sign-in that fails is a page with an error status, so a redirect is a success.
  return sendLoad({ port, requests, check: (body) => assert.equal(body, '') });
}

/** Visitors who come back from WeChat's consent page: the code is exchanged, and a session is stored. */
export async function signIn(processes: Processes): Promise<void> {
  const redis = await startRedis();
  processes.atEnd(redis.stop);
  const wechat = `http://127.0.0.1:${(await processes.peer('oauth-grants')).port}`;
  const servers = {
    SQLite: await processes.wxgate({}, wechat),
    Redis: await processes.wxgate(
      { databaseUrl: processes.sqliteUrl('beside-redis'), redisUrl: redis.url },
      wechat,
    ),
  };
  await inTurns(servers, sendCallbacks);
}
