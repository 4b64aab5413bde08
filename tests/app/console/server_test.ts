import assert from "node:assert/strict";
import { hostname } from "node:os";
import { checkSender } from "../../../app/console/access.ts";
import { ConsoleServer, SERVER_LIMITS } from "../../../app/console/server.ts";
import { waitFor } from "../../support/wait.ts";
import { TOKEN } from "./support.ts";

async function start() {
  const server = await ConsoleServer.listen({ host: "127.0.0.1", port: 0 }, TOKEN);
  const calls = [];
  server.handler = (call) => Promise.resolve({ count: calls.push(call) });
  const connect = () => Deno.connect({ hostname: "127.0.0.1", port: server.port });
  const send = async (line, headers = {}, body = "") => {
    const connection = await connect();
    const all = {
      Host: `127.0.0.1:${server.port}`,
      Connection: "close",
      "Content-Length": body.length,
      ...headers,
    };
    const head = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`).join("");
    await connection.write(new TextEncoder().encode(`${line} HTTP/1.1\r\n${head}\r\n${body}`));
    const text = await new Response(connection.readable).text();
    return { status: Number(text.split(" ")[1]), text };
  };
  return {
    calls,
    connect,
    send,
    port: server.port,
    [Symbol.dispose]: () => server[Symbol.dispose](),
  };
}

const BEARER = { Authorization: `Bearer ${TOKEN}` };

Deno.test("nothing is served without the token", async () => {
  using server = await start();
  for (const line of ["GET /", "GET /api/state", "POST /api/home", "GET /page/wrong/main.js"]) {
    assert.equal((await server.send(line)).status, 401, line);
    assert.equal((await server.send(line, { Authorization: `Bearer ${TOKEN}x` })).status, 401);
    assert.equal((await server.send(`${line}?token=`)).status, 401);
  }
  assert.equal(server.calls.length, 0);
  assert.equal((await server.send("POST /api/home", BEARER, "{}")).status, 200);
  assert.equal((await server.send(`POST /api/home?token=${TOKEN}`)).status, 200);
  assert.deepEqual(server.calls.map(({ name, body }) => [name, body]), [["home", "{}"], [
    "home",
    "",
  ]]);
});

Deno.test("another host name or origin is refused, even with the token", async () => {
  using server = await start();
  const status = async (headers) =>
    (await server.send("POST /api/home", { ...BEARER, ...headers })).status;
  for (const Origin of ["http://other.example", "null", "http://127.0.0.1:1"]) {
    assert.equal(await status({ Origin }), 403, Origin);
  }
  for (const Host of ["other.example", "127.0.0.1.other.example", "a@127.0.0.1"]) {
    assert.equal(await status({ Host, Origin: `http://${Host}` }), 403, Host);
  }
  assert.equal(server.calls.length, 0);
  assert.equal(await status({ Origin: `http://127.0.0.1:${server.port}` }), 200);
  assert.equal(await status({ Host: "localhost:9", Origin: "http://localhost:9" }), 200);

  for (const host of ["192.0.2.7:80", "[2001:db8::1]:80", hostname()]) {
    checkSender({ host }, "0.0.0.0");
  }
  checkSender({ host: "Wall.example:80" }, "wall.example");
  assert.throws(
    () => checkSender({ host: `${hostname()}.other.example` }, "0.0.0.0"),
    /not answer/,
  );
});

Deno.test("the page is confined, and only its own files are served", async () => {
  using server = await start();
  const { text } = await server.send(`GET /?token=${TOKEN}`);
  assert.match(text, /content-security-policy: default-src 'none'/i);
  assert.doesNotMatch(text, /unsafe-|https?:/);
  const files = [...text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path]) => path);
  assert.ok(files.length >= 3);
  for (const path of files) assert.equal((await server.send(`GET /${path}`)).status, 200, path);
  for (const name of ["missing.js", "..%2fserver.ts", ""]) {
    assert.equal((await server.send(`GET /page/${TOKEN}/${name}`)).status, 404, name);
  }
});

Deno.test("bodies and connections are bounded, and idle ones lock nobody out", async () => {
  using server = await start();
  const body = " ".repeat(SERVER_LIMITS.bodyBytes + 1);
  assert.equal((await server.send("POST /api/home", BEARER, body)).status, 413);
  assert.equal(server.calls.length, 0);

  using idle = new DisposableStack();
  let ended = 0;
  for (let i = 0; i < SERVER_LIMITS.connections + 10; i++) {
    idle.use(await server.connect()).read(new Uint8Array(1)).then(() => ended++, () => {});
  }
  await waitFor("the oldest to be closed", () => ended >= 10, {
    timeout: SERVER_LIMITS.patience / 2,
  });
  assert.equal((await server.send("GET /api/state", BEARER)).status, 200);
});
