import { WxgateError } from '../../support/errors.js';

type Pairs = Record<string, [theirs: unknown, ours: unknown]>;

/** The pairs that are not equal, in words. Empty if there are none. */
export const differencesIn = (pairs: Pairs): string =>
  Object.entries(pairs)
    .filter(([, [theirs, ours]]) => theirs !== ours)
    .map(([field, [theirs, ours]]) => `${field} ${theirs} where the ledger has ${ours}`)
    .join(' and ');

/** An error unless every pair is equal: WeChat's word is genuine, but not about our record. */
export function mismatchIn(subject: string, pairs: Pairs): WxgateError | undefined {
  const differences = differencesIn(pairs);
  if (!differences) return undefined;
  return new WxgateError(
    409,
    'mismatch',
    `WeChat Pay reports ${subject} with ${differences}, so it was not applied. Check whether another system uses the same number.`,
  );
}

export function unknownOrder(outTradeNo: string): WxgateError {
  return new WxgateError(
    404,
    'unknown_order',
    `The ledger has no order ${outTradeNo}. Check whether another system, or a lost database, made it.`,
  );
}
