import { Counter } from 'prom-client';
import type { Runtime } from '../http/runtime.js';
import type { Tables } from '../storage/database/tables/index.js';
import { messageOf } from '../support/errors.js';
import { nextAttemptAt } from './backoff.js';
import type { StoredEvent } from './event.js';
import { MESSAGE } from './filter.js';
import type { Delivery } from './outbox.js';
import type { Outcome } from './queue.js';
import { type AttemptRow, createAttemptRecorder } from './record-attempt.js';
import type { Stops } from './stops.js';

const GONE = 410;
const MOST_ERROR_CHARACTERS = 500;
const NOT_THE_REPLIER = 'The reply was not sent. Only the first webhook that takes messages can reply.';

export interface ReadAnswer {
  /** Why the answer's reply is of no use. */
  warning?: string;
  /** Committed with the attempt. */
  keep?: Pick<Tables['replies'], 'reply' | 'route'>;
  /** Called after the commit, unless the push has had a reply. */
  send?(): void;
}

/** Takes a webhook's answer to `message.received`. */
export type AnswerReader = (event: StoredEvent, answer: string) => ReadAnswer;

/** Sends once and records how it went. Never rejects: if the record fails, the lease runs out. */
export type Attempter = (delivery: Delivery) => Promise<void>;

export function createAttempter(runtime: Runtime, stops: Stops, readAnswer: AnswerReader): Attempter {
  const { database, clock, log } = runtime;
  const record = createAttemptRecorder(database);
  const attempts = new Counter({
    name: 'wxgate_delivery_attempts_total',
    help: 'Attempts to deliver an event to a webhook or an in-process handler.',
    labelNames: ['account', 'outcome'],
    registers: [runtime.metrics],
  });

  function read({ event, queue }: Delivery, { answer }: Outcome): ReadAnswer {
    if (!answer || event.type !== MESSAGE) return {};
    const found = readAnswer(event, answer);
    return found.keep && !queue.replies ? { warning: NOT_THE_REPLIER } : found;
  }

  return async (delivery) => {
    const { event, queue } = delivery;
    const about = { account: queue.account, target: queue.target, event: event.public_id };
    const startedAt = clock.now();
    const started = performance.now();
    let err: unknown;
    const outcome = await queue.send(event).catch((error: unknown): Outcome => {
      err = error;
      return { error: messageOf(error) };
    });
    const durationMs = Math.round(performance.now() - started);
    const { error, httpStatus } = outcome;

    attempts.inc({ account: queue.account, outcome: error === undefined ? 'delivered' : 'failed' });
    // The answer's body is the application's own, and stays out of the log.
    if (error !== undefined) log.warn({ ...about, httpStatus, err }, 'an event could not be delivered');
    try {
      if (httpStatus === GONE && queue.webhook) await stops.add(queue.webhook);
      const { warning, keep, send } = read(delivery, outcome);
      const isKept = await record({
        event_id: event.id,
        target: queue.target,
        account: queue.account,
        queue: queue.name,
        started_at: startedAt,
        duration_ms: durationMs,
        http_status: httpStatus ?? null,
        error: storable(error),
        warning: storable(warning),
        ...stateAfter(delivery, outcome, clock.now()),
        ...keep,
      });
      if (isKept) send?.();
    } catch (err) {
      log.error({ ...about, err }, 'a delivery could not be recorded and will be repeated');
    }
  };
}

function stateAfter(
  { tries, queuedAt }: Delivery,
  { error, retryAfterMs }: Outcome,
  now: number,
): Pick<AttemptRow, 'status' | 'tries' | 'queued_at' | 'due_at'> {
  if (error === undefined)
    return { status: 'delivered', tries: tries + 1, queued_at: queuedAt, due_at: null };
  const due_at = nextAttemptAt(tries + 1, queuedAt, now, retryAfterMs);
  return { status: due_at === null ? 'failed' : 'pending', tries: tries + 1, queued_at: queuedAt, due_at };
}

// PostgreSQL can store neither a NUL nor half of a surrogate pair.
const storable = (text: string | undefined): string | null =>
  text?.slice(0, MOST_ERROR_CHARACTERS).replace(/[\0\p{Surrogate}]/gu, '') ?? null;
