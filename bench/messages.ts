import assert from 'node:assert/strict';
import { ACCOUNT } from '../test/support/settings.js';
import { type Processes, usageOf } from './support/processes.js';
import { sendPushes } from './support/pushes.js';
import { inTurns, reportTarget, rounded } from './support/report.js';

const PER_ROUND = 10_000;
const [SOAK_STEPS, SOAK_STEP] = [40, 100_000];

const rules = [{ match: { keyword: 'ping' }, reply: { type: 'text', content: 'pong' } } as const];
const settings = { accounts: { shop: { ...ACCOUNT, rules } } };

/** Distinct safe-mode text messages, answered by a rule. */
export async function messages(processes: Processes): Promise<void> {
  const [ours, koa, express, bare] = await Promise.all([
    processes.wxgate(settings),
    processes.peer('co-wechat', ACCOUNT),
    processes.peer('wechat', ACCOUNT),
    processes.peer('bare-fastify'),
  ]);
  const servers = {
    wxgate: ours,
    'co-wechat on Koa': koa,
    'wechat on Express': express,
    'bare Fastify': bare,
  };
  const rates = await inTurns(servers, (server) =>
    sendPushes(server.port, PER_ROUND, server === bare ? (body) => assert.equal(body, 'success') : undefined),
  );
  const faster = Math.max(rates['co-wechat on Koa'].perSecond, rates['wechat on Express'].perSecond);
  reportTarget('times the faster peer', rates.wxgate.perSecond / faster, { least: 1.5 });
}

/** Four million such messages in a row. Memory is still rising after the first million. */
export async function memory(processes: Processes): Promise<void> {
  const server = await processes.wxgate(settings);
  const sizes: number[] = [];
  for (let step = 0; step < SOAK_STEPS; step++) {
    await sendPushes(server.port, SOAK_STEP);
    sizes.push(rounded(usageOf(server).mb, 0));
  }
  console.log(`MB after each ${SOAK_STEP}: ${sizes.join(' ')}`);
  reportTarget('peak MB', usageOf(server).peakMb, { most: 300 });
}
