import { createHmac } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { type Clock, SECOND } from '../support/clock.js';

const TIMEOUT_MS = 30 * SECOND;
const MOST_ANSWER_BYTES = 64 * 1024;

export interface WebhookAnswer {
  status: number;
  /** Cut short past 64 KiB. */
  body: string;
  /** How long its Retry-After asks to wait. */
  retryAfterMs?: number;
}

export interface WebhookClient {
  /** Signs and posts one event. Rejects only when there is no answer. Redirects are not followed. */
  post(id: string, json: string): Promise<WebhookAnswer>;
  /** Also ends the requests under way. */
  close(): void;
}

/** The Standard Webhooks signature. Its library hashes in JavaScript, which is several times slower. */
function signerFor(secret: string): (id: string, timestamp: number, body: Buffer) => string {
  const key = Buffer.from(secret.trim().replace(/^whsec_/, ''), 'base64');
  return (id, timestamp, body) =>
    `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
}

/** On node:http rather than axios, because every forwarded message passes through here. */
export function createWebhookClient(
  webhook: { url: string; secret: string | string[] },
  clock: Clock,
  timeoutMs = TIMEOUT_MS,
): WebhookClient {
  const url = new URL(webhook.url);
  const protocol = url.protocol === 'https:' ? https : http;
  // Idle connections are dropped before the five seconds after which many servers drop them.
  const agent = new protocol.Agent({ keepAlive: true, timeout: 4 * SECOND });
  // Node copies these several times for each request, so it gets no more than it needs.
  const { hostname, port, path, auth } = urlToHttpOptions(url);
  const signers = [webhook.secret].flat().map(signerFor);

  return {
    post(id, json) {
      const timestamp = Math.floor(clock.now() / SECOND);
      const body = Buffer.from(json);
      const headers = {
        'content-type': 'application/json',
        'content-length': body.length,
        'user-agent': 'wxgate',
        'webhook-id': id,
        'webhook-timestamp': timestamp,
        'webhook-signature': signers.map((sign) => sign(id, timestamp, body)).join(' '),
      };
      const request = protocol.request({ method: 'POST', hostname, port, path, auth, agent, headers });
      return exchange(request, body, timeoutMs, clock);
    },
    close: () => agent.destroy(),
  };
}

function exchange(
  request: http.ClientRequest,
  body: Buffer,
  timeoutMs: number,
  clock: Clock,
): Promise<WebhookAnswer> {
  return new Promise((resolve, reject) => {
    const fail = (error: NodeJS.ErrnoException): void => {
      clearTimeout(timer);
      request.destroy();
      // A host with several addresses fails with a code but no message.
      reject(new Error(`The webhook did not answer (${error.message || error.code}).`));
    };
    const timer = setTimeout(() => fail(new Error(`nothing in ${timeoutMs / SECOND} s`)), timeoutMs);
    request.on('error', fail).on('response', (response) => {
      const chunks: Buffer[] = [];
      let size = 0;
      response.on('error', fail).on('data', (chunk: Buffer) => {
        if (size < MOST_ANSWER_BYTES) chunks.push(chunk);
        size += chunk.length;
      });
      response.on('end', () => {
        clearTimeout(timer);
        const text = Buffer.concat(chunks).toString('utf8', 0, MOST_ANSWER_BYTES);
        resolve({
          status: response.statusCode ?? 0,
          body: text,
          retryAfterMs: retryAfterMs(response.headers, clock),
        });
      });
    });
    request.end(body);
  });
}

/** Seconds or a date. A date is read against the answer's own, as the two clocks may differ. */
function retryAfterMs(
  { 'retry-after': asked, date }: http.IncomingHttpHeaders,
  clock: Clock,
): number | undefined {
  if (!asked) return undefined;
  if (/^\d+(\.\d+)?$/.test(asked)) return Number(asked) * SECOND;
  const wait = Date.parse(asked) - (Date.parse(date ?? '') || clock.now());
  return wait > 0 ? wait : undefined;
}
