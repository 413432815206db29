import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { WxgateError } from '../../src/support/errors.js';
import { inBatches } from '../../src/support/in-batches.js';

const numbers = (count) => Array.from({ length: count }, (_, n) => n);

test('calls that come together share one piece of work, and each gets its own result', async () => {
  const sizes = [];
  const double = inBatches(async (items) => {
    sizes.push(items.length);
    return items.map((n) => n * 2);
  });
  expect(await Promise.all(numbers(130).map(double))).toEqual(numbers(130).map((n) => n * 2));
  expect(await double(7)).toBe(14);
  expect(sizes).toEqual([100, 30, 1]);
});

test('an item that is at fault fails alone', async () => {
  const work = inBatches(
    async (items) => {
      if (items.includes(2)) throw new Error('two');
      return items;
    },
    { mostAtOnce: 1 },
  );
  const outcomes = await Promise.allSettled(numbers(4).map(work));
  expect(outcomes.map(({ value, reason }) => value ?? reason.message)).toEqual([0, 1, 'two', 3]);
});

test('an outage fails its own batch, repeats nothing, and does not fail later calls', async () => {
  let calls = 0;
  const work = inBatches(
    async (items) => {
      if (calls++ === 0) throw new WxgateError(503, 'database_unavailable', 'down');
      return items;
    },
    { mostAtOnce: 1 },
  );
  const outcomes = await Promise.allSettled(numbers(150).map(work));
  expect(outcomes.map(({ value, reason }) => value ?? reason.code)).toEqual(
    numbers(150).map((n) => (n < 100 ? 'database_unavailable' : n)),
  );
  expect(await work(1)).toBe(1);
  expect(calls).toBe(3);
});

test('a batch that never ends does not stop the later ones', async () => {
  const work = inBatches(
    (items) => (items.includes('stuck') ? new Promise(() => {}) : Promise.resolve(items)),
    {
      mostAtOnce: 1,
    },
  );
  void work('stuck');
  await nextTurn();
  expect(await work('later')).toBe('later');
});

test('an item that has to wait when tried alone holds back no later batch', async () => {
  let unlock: (result: string) => void;
  const locked = new Promise((resolve) => {
    unlock = resolve;
  });
  const work = inBatches(
    async (items) => {
      if (items.includes('locked')) throw new Error('gave way');
      return items;
    },
    { mostAtOnce: 1, alone: async (item) => (item === 'locked' ? locked : `${item} alone`) },
  );
  const waiting = work('locked');
  expect(await work('beside')).toBe('beside alone');
  expect(await work('later')).toBe('later');
  unlock('at last');
  expect(await waiting).toBe('at last');
});
