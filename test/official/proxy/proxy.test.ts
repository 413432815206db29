import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { HOUR } from '../../../src/support/clock.js';
import { movableClock } from '../../support/clock.js';
import { startServer } from '../../support/server.js';
import { type ServiceOptions, startService } from '../../support/service.js';
import { ACCOUNT, API_KEY } from '../../support/settings.js';
import { startTokenServer, tokenNumber } from '../credentials/wechat.js';

const bearer = { authorization: `Bearer ${API_KEY}` };
const login = (secret = API_KEY) => `appid=${ACCOUNT.appId}&secret=${secret}`;
const twoAccounts = { shop: ACCOUNT, news: { ...ACCOUNT, appId: 'wxfedcba9876543210' } };

async function start(answer?: Parameters<typeof startTokenServer>[0], settings?: ServiceOptions['settings']) {
  const [wechat, clock] = [await startTokenServer(answer), movableClock()];
  const service = await startService({ wechat: wechat.url, clock, settings });
  const call = (path: string, init?: RequestInit) =>
    fetch(`${service.url}/proxy/shop${path}`, { redirect: 'manual', ...init });
  const json = async (path: string, init?: RequestInit) => JSON.parse(await (await call(path, init)).text());
  const pass = async (key?: string) => (await json(`/cgi-bin/token?${login(key)}`)).access_token;
  return { ...service, wechat, clock, call, json, pass };
}

/** Unlike fetch, sends the path as it is written, and a body in chunks. */
async function rawCall(port: number, path: string, chunks: Buffer[] = []) {
  const request = httpRequest({ host: '127.0.0.1', port, path, method: 'POST', headers: bearer });
  for (const chunk of chunks) request.write(chunk);
  // A refusal comes before all is sent, and the server must still take the rest.
  const [[response]] = await Promise.all([once(request, 'response'), once(request.end(), 'finish')]);
  return { status: response.statusCode, body: await text(response) };
}

describe('bytes', () => {
  it('of JSON lose the \\u escapes that WeChat refuses, and nothing else', async () => {
    const { call, wechat } = await start(() => ({}));
    const kept = String.raw`"n": 9007199254740993, "f": 1.10, "s": "\\u8001 \/ \n \u0022\u005c\u0001 \ud83d 好"`;
    const part = (json) =>
      `--b\r\nContent-Disposition: form-data; name="description"\r\n\r\n${json}\r\n--b--`;
    const file = '--b\r\nContent-Disposition: form-data; name="media"\r\n\r\n{"a":"\\u8001"}\r\n';
    const cases = [
      [
        String.raw`{"name": "\u8001\uD83D\ude00\\\u00e9\u0026", ${kept}}`,
        String.raw`{"name": "老😀\\é&", ${kept}}`,
      ],
      [file + part('{"title":"\\u8001"}'), file + part('{"title":"老"}'), 'multipart/form-data; boundary=b'],
      ['{ not JSON \\u8001'],
      ['{"signed":"\\u8001"}', undefined, undefined, '?pay_sig=abc'],
    ];
    for (const [body, sent = body, type = 'application/x-www-form-urlencoded', query = ''] of cases) {
      await call(`/cgi-bin/x${query}`, {
        method: 'POST',
        headers: { ...bearer, 'content-type': type },
        body,
      });
      const { body: arrived, headers } = wechat.requests.at(-1);
      expect(arrived.toString()).toBe(sent);
      expect(headers['content-length']).toBe(String(Buffer.byteLength(sent)));
    }
  });

  it('pass unchanged both ways, with the token added and the API key kept back', async () => {
    const answer = '{ "msgid":9007199254740993,"a":"\\u4f60\u0001好" }';
    const { call, wechat } = await start((_request, response) =>
      response.setHeader('content-type', 'text/plain').end(answer),
    );
    const body = '{ "n": 9007199254740993, broken 你好';
    const headers = { ...bearer, cookie: 'a=b', 'content-type': 'application/json' };
    const response = await call(`/cgi-bin/x?a=%e4+b&access_token=mine&secret=${API_KEY}&a=2`, {
      method: 'POST',
      headers,
      body,
    });
    expect([response.headers.get('content-type'), await response.text()]).toEqual(['text/plain', answer]);
    const [sent] = wechat.calls();
    expect(sent?.url.search).toBe(`?access_token=${tokenNumber(1)}&a=%e4+b&a=2`);
    expect(String(sent?.body)).toBe(body);
    expect(sent?.headers['content-type']).toBe('application/json');
    expect(JSON.stringify(sent?.headers)).not.toMatch(/authorization|cookie/);
  });

  it('pass under a Content-Type that is not well formed', async () => {
    const { call, wechat } = await start();
    const types = ['json', 'multipart/form-data; boundary=--=_Part 1'];
    for (const type of types) {
      await call('/x', { method: 'POST', headers: { ...bearer, 'content-type': type }, body: '{}' });
    }
    expect(wechat.calls().map(({ headers }) => headers['content-type'])).toEqual(types);
  });

  it('of a chunked upload get a length, and are sent again after a stale token', async () => {
    const { port, wechat, json } = await start();
    await json('/cgi-bin/x', { headers: bearer });
    wechat.revoke();
    const file = [randomBytes(1_000_000), randomBytes(1_000_000)];
    expect(await rawCall(port, '/proxy/shop/cgi-bin/media/upload', file)).toEqual({
      status: 200,
      body: '{}',
    });
    expect(wechat.calls().map(({ headers }) => headers['content-length'])).toEqual([
      undefined,
      '2000000',
      '2000000',
    ]);
    expect(wechat.calls()[2]?.body.equals(Buffer.concat(file))).toBe(true);
  });

  it('of a download keep their status, type and file name', async () => {
    const file = randomBytes(300_000);
    const disposition = Buffer.from('attachment; filename="图.jpg"').toString('latin1');
    const { call } = await start((_request, response) =>
      response.writeHead(206, { 'content-type': 'image/jpeg', 'content-disposition': disposition }).end(file),
    );
    const response = await call('/cgi-bin/media/get?media_id=1', { headers: bearer });
    expect([response.status, response.headers.get('content-type')]).toEqual([206, 'image/jpeg']);
    expect(response.headers.get('content-disposition')).toBe(disposition);
    expect(Buffer.from(await response.arrayBuffer()).equals(file)).toBe(true);
  });

  it('past the upload limit are refused, with or without a length', async () => {
    const { call, port, wechat } = await start(undefined, { limits: { uploadBytes: 500_000 } });
    const post = (size: number) => call('/up', { method: 'POST', headers: bearer, body: Buffer.alloc(size) });
    expect([(await post(500_000)).status, (await post(500_001)).status]).toEqual([200, 413]);
    const chunked = await rawCall(port, '/proxy/shop/up', [Buffer.alloc(400_000), Buffer.alloc(4_000_000)]);
    expect(chunked).toEqual({ status: 413, body: expect.stringContaining('limits.uploadBytes') });
    expect(wechat.calls()).toHaveLength(1);
  });

  it('that got no answer are not sent twice, nor is the SDK invited to', async () => {
    const { call, wechat } = await start((_request, response) => response.destroy());
    const response = await call('/cgi-bin/menu/delete', { headers: bearer });
    expect([response.status, await response.json()]).toMatchObject([504, { errcode: -2 }]);
    expect(wechat.calls()).toHaveLength(1);
  });
});

describe('a proxy token', () => {
  it('is given locally by both token paths, and is not the real one', async () => {
    const { json, pass, wechat, api } = await start();
    const body = JSON.stringify({ appid: ACCOUNT.appId, secret: API_KEY, force_refresh: true });
    const stable = await json('//cgi-bin/stable_token', { method: 'POST', body });
    const classic = await pass();
    expect([stable.expires_in, wechat.requests]).toEqual([7200, []]);
    for (const token of [classic, stable.access_token])
      expect(await json(`/x?access_token=${token}`)).toEqual({});
    expect(wechat.calls().map(({ url }) => url.search)).toEqual(
      Array(2).fill(`?access_token=${tokenNumber(1)}`),
    );
    expect((await api('GET', '/v1/accounts/shop/token', undefined, classic)).status).toBe(401);
  });

  it('holds on another instance, for as long as its key and rights do', async () => {
    const { pass, wechat } = await start();
    const token = await pass();
    const errcodeWith = async (settings: ServiceOptions['settings'], account = 'shop') => {
      const { url } = await startService({ wechat: wechat.url, settings });
      return JSON.parse(await (await fetch(`${url}/proxy/${account}/x?access_token=${token}`)).text())
        .errcode;
    };
    expect(await errcodeWith({ apiKeys: [`${API_KEY}-new`, API_KEY] })).toBeUndefined();
    expect(await errcodeWith({ apiKeys: [`${API_KEY}-new`] })).toBe(40001);
    expect(await errcodeWith({ apiKeys: [{ key: API_KEY, scopes: ['token'] }] })).toBe(48001);
    expect(await errcodeWith({ accounts: twoAccounts }, 'news')).toBe(40001);
  });

  it('expires as an SDK expects, and cannot be extended', async () => {
    const { pass, call, json, clock, wechat } = await start();
    const token = await pass();
    clock.advance(3 * HOUR);
    const response = await call(`/x?access_token=${token}`);
    expect([response.status, await response.json()]).toMatchObject([200, { errcode: 40001 }]);
    expect((await json(`/x?access_token=${token.replace('_1', '_2')}`)).errcode).toBe(40001);
    expect(wechat.requests).toEqual([]);
  });

  it('gets tickets from the cache', async () => {
    const { pass, json, wechat, clock } = await start();
    const ticket = async (type: string) =>
      json(`/cgi-bin/ticket/getticket?type=${type}&access_token=${await pass()}`);
    await ticket('jsapi');
    clock.advance(HOUR);
    expect(await ticket('jsapi')).toMatchObject({
      errcode: 0,
      ticket: 'jsapi-ticket-1',
      expires_in: expect.closeTo(3600, -2),
    });
    expect((await ticket('wx_card')).ticket).toBe('wx_card-ticket-2');
    expect(wechat.calls()).toHaveLength(2);
  });
});

describe('the app secret', () => {
  it("is put into a sign-in, whose user's tokens then open /sns and nothing else", async () => {
    const user = { access_token: 'user-token', refresh_token: 'user-refresh' };
    const { json, wechat } = await start(() => user);
    expect((await json('/sns/userinfo?access_token=user-token')).errcode).toBe(40001);
    expect(await json(`/sns/oauth2/access_token?code=c&${login()}`)).toEqual(user);
    await json('/sns/userinfo?access_token=user-token&openid=o');
    await json('/sns/oauth2/refresh_token?refresh_token=user-refresh');
    expect((await json('/cgi-bin/user/get?access_token=user-token')).errcode).toBe(40001);
    expect((await json('/cgi-bin/token?access_token=user-token')).errcode).toBe(41001);
    expect((await json('/sns/oauth2/access_token?code=c&access_token=user-token')).errcode).toBe(41001);
    expect((await json('/sns/x?secret=&access_token=user-token')).errcode).toBe(41001);
    expect(wechat.requests.map(({ url }) => url.search)).toEqual([
      `?code=c&${login(ACCOUNT.appSecret)}`,
      '?access_token=user-token&openid=o',
      '?refresh_token=user-refresh',
    ]);
  });

  it('is put into a form, a JSON body, or the query of a caller with a bearer key', async () => {
    const { json, wechat } = await start();
    const { appId: appid, appSecret } = ACCOUNT;
    await json('/sns/oauth2/access_token', { method: 'POST', body: login() });
    await json('/cgi-bin/clear_quota/v2', {
      method: 'POST',
      body: JSON.stringify({ appid, appsecret: API_KEY }),
    });
    await json('/sns/oauth2/access_token?code=c', { headers: bearer });
    expect(wechat.requests.map(({ url, body }) => url.search + body)).toEqual([
      login(appSecret),
      JSON.stringify({ appid, appsecret: appSecret }),
      `?code=c&${login(appSecret)}`,
    ]);
  });

  it('and the real token stay hidden when WeChat quotes them, and out of the log', async () => {
    const { call, pass, logs } = await start(({ url }, response) => {
      response.setHeader('location', url.href);
      return { errmsg: url.href, request: { request_url: 'access_token=an-older-token&a=1' } };
    });
    const token = await pass();
    for (const path of [
      `/cgi-bin/openapi/rid/get?access_token=${token}`,
      `/sns/oauth2/access_token?${login()}`,
    ]) {
      const response = await call(path);
      expect(response.headers.get('location')).toContain('=HIDDEN');
      expect(await response.text()).not.toMatch(new RegExp(`real-access|an-older|${ACCOUNT.appSecret}`));
    }
    expect(logs.join()).not.toMatch(new RegExp(`real-access|${token}|${API_KEY}|${ACCOUNT.appSecret}`));
  });
});

describe('the proxy refuses', () => {
  it('a caller without the right key, scope, account or app id, in a shape that SDKs understand', async () => {
    const apiKeys = [
      API_KEY,
      { key: `${API_KEY}-orders`, scopes: ['orders' as const] },
      { key: `${API_KEY}-news`, accounts: ['news'] },
    ];
    const { call, wechat, api } = await start(undefined, { apiKeys, accounts: twoAccounts });
    const refusal = async (path: string, key?: string) => {
      const response = await call(path, { headers: key ? { authorization: `Bearer ${key}` } : {} });
      return [response.status, JSON.parse(await response.text()).errcode];
    };
    expect(await refusal('/cgi-bin/menu/get')).toEqual([401, 41001]);
    expect(await refusal('/sns/userinfo', 'wrong')).toEqual([401, 41001]);
    expect(await refusal(`/cgi-bin/token?${login(ACCOUNT.appSecret)}`)).toEqual([401, 40125]);
    expect(await refusal(`/cgi-bin/token?appid=wx1&secret=${API_KEY}`)).toEqual([400, 40013]);
    expect(await refusal('/cgi-bin/menu/get', `${API_KEY}-orders`)).toEqual([403, 48001]);
    expect(await refusal(`/sns/oauth2/access_token?${login(`${API_KEY}-news`)}`)).toEqual([403, 48001]);
    expect((await api('GET', '/proxy/none/x')).body.error.code).toBe('unknown_account');
    expect(wechat.requests).toEqual([]);
  });

  it.each([
    '/sns/../cgi-bin/token',
    '/sns/%2e%2e/cgi-bin/token',
    '/sns/%252e%252e/x',
    '/sns\\..\\x',
    '/x%3Fa=1',
    '/x%0d%0aA:b',
    '/',
  ])('the path %s', async (path) => {
    const { port, wechat } = await start();
    expect((await rawCall(port, `/proxy/shop${path}?${login()}`)).status).toBe(400);
    expect(wechat.requests).toEqual([]);
  });

  it('to reach another host, by path or by redirect', async () => {
    const other = await startServer();
    const { port, call } = await start((_request, response) =>
      response.writeHead(302, { location: other.url }).end(),
    );
    for (const path of [other.url, other.url.slice(5), `@${other.url.slice(7)}`]) {
      expect((await rawCall(port, `/proxy/shop/${path}`)).status).toBe(400);
    }
    expect((await call('/x', { headers: bearer })).status).toBe(302);
    expect(other.requests).toEqual([]);
  });
});
