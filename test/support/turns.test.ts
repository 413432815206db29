import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { endOfTurn } from '../../src/support/turns.js';

test('those who wait together take each step together, without a further turn of the loop', async () => {
  await nextTurn();
  const steps = [];
  async function request(name, delay) {
    await endOfTurn();
    steps.push(`${name}1`);
    if (delay) setImmediate(() => steps.push('next turn'));
    for (let n = 0; n < delay; n++) await null;
    steps.push(`${name}2`);
    await endOfTurn();
    steps.push(`${name}3`);
  }
  await Promise.all([request('a', 0), request('b', 20)]);
  await nextTurn();
  expect(steps).toEqual(['a1', 'a2', 'b1', 'b2', 'a3', 'b3', 'next turn']);
});

test('a loop that waits again and again lets the event loop turn', async () => {
  await endOfTurn();
  let hasTurned = false;
  setImmediate(() => {
    hasTurned = true;
  });
  for (let n = 0; n < 5; n++) await endOfTurn();
  expect(hasTurned).toBe(true);
});
