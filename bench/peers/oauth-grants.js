// WeChat's side of a sign-in: each code belongs to a follower of its own.
import { createServer } from 'node:http';

const { port } = JSON.parse(process.argv[2]);
createServer((request, response) => {
  const code = new URL(request.url, 'http://wechat').searchParams.get('code');
  const grant = { openid: `o-${code}`, access_token: 'a', refresh_token: 'r', expires_in: 7200 };
  response.setHeader('content-type', 'application/json').end(JSON.stringify(grant));
}).listen(port, '127.0.0.1');
