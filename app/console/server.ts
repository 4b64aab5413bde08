/** HTTP for the console: limits, the token, and the headers that confine the page. */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import type { Address } from "../../config/values/address.ts";
import { describeError, InputError, messageOf, RunError } from "../../core/base/errors.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { decodeText } from "../../core/base/text.ts";
import { formatAddress } from "../../cluster/protocol/transport.ts";
import { checkSender, isToken } from "./access.ts";
import { HttpError } from "./http_error.ts";
import { pageFile, tokenForm } from "./page_files.ts";

/** A request to the API that has passed every check. */
export interface Call {
  readonly method: string;
  /** The path after `/api/`. */
  readonly name: string;
  readonly query: URLSearchParams;
  readonly body: string;
}

/** A body in one or more parts, and its media type. */
export class Content {
  constructor(readonly type: string, readonly parts: readonly (string | Uint8Array)[]) {}
}

/** Answers a call with Content, or with a value to send as JSON. */
export type CallHandler = (call: Call) => Promise<unknown>;

/** The most that clients may take. Times are in milliseconds. */
export const SERVER_LIMITS = {
  connections: 64,
  bodyBytes: 16_384,
  /** For a new connection to show the token, and for a body to arrive. */
  patience: 10_000,
  /** For a connection on which nothing moves, which includes waiting for a model to load. */
  silence: 600_000,
} as const;

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "Cache-Control": "no-store",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use. End the program that has it, or give --console another port",
  EADDRNOTAVAIL: "that is no address of this machine",
  ENOTFOUND: "there is no such host",
  EACCES: "permission denied. Give --console a port above 1023",
};

/** Serves the page and the API to those who have the token. */
export class ConsoleServer implements Disposable {
  /** Until it is set, the API answers that Tessera is starting. */
  handler: CallHandler | undefined;
  readonly #server = createServer((request, response) => this.#serve(request, response));
  readonly #sockets = new Set<Socket>();
  /** The connections that have not shown the token, oldest first, and the timers that end them. */
  readonly #strangers = new Map<Socket, ReturnType<typeof setTimeout>>();

  private constructor(private readonly host: string, private readonly token: string) {
    this.#server.on("connection", (socket: Socket) => this.#admit(socket));
    this.#server.timeout = SERVER_LIMITS.silence;
  }

  /** Throws a RunError if it cannot have the address. */
  static async listen(address: Address, token: string): Promise<ConsoleServer> {
    const server = new ConsoleServer(address.host, token);
    try {
      await once(server.#server.listen(address.port, address.host), "listening");
    } catch (error) {
      const cause = LISTEN_FAULTS[(error as { code: string }).code] ?? messageOf(error);
      throw new RunError(`Cannot serve the console on ${formatAddress(address)}: ${cause}`);
    }
    server.#server.on("error", (error) => warnOnce(`The console: ${messageOf(error)}`));
    return server;
  }

  /** The real port. */
  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  [Symbol.dispose](): void {
    this.#server.close();
    for (const socket of this.#sockets) this.#drop(socket);
  }

  /** Strangers make way for newcomers, so idle connections cannot lock the operator out. */
  #admit(socket: Socket): void {
    this.#sockets.add(socket);
    this.#strangers.set(socket, setTimeout(() => this.#drop(socket), SERVER_LIMITS.patience));
    socket.once("close", () => this.#drop(socket));
    if (this.#sockets.size > SERVER_LIMITS.connections) {
      this.#drop(this.#strangers.keys().next().value!);
    }
  }

  #trust(socket: Socket): void {
    clearTimeout(this.#strangers.get(socket));
    this.#strangers.delete(socket);
  }

  #drop(socket: Socket): void {
    this.#trust(socket);
    this.#sockets.delete(socket);
    socket.destroy();
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let content: Content;
    try {
      content = await this.#answer(request, response);
    } catch (error) {
      const { status, message, details } = refusalOf(error);
      response.statusCode = status;
      // What is left of a refused body is not worth reading.
      if (!request.complete) response.setHeader("Connection", "close");
      content = json({ error: message, ...details });
    }
    response.writeHead(response.statusCode, {
      ...HEADERS,
      "Content-Type": content.type,
      "Content-Length": content.parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0),
    });
    for (const part of content.parts) response.write(part);
    response.end();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<Content> {
    const { method = "GET", headers } = request;
    checkSender(headers, this.host);
    const url = URL.parse(`http://console${request.url}`);
    if (!url) throw new HttpError(400, "expected a path");
    // The page's files have the token in their path, which relative imports keep.
    const [, pathToken, file] = /^\/page\/([^/]+)\/(.*)$/.exec(url.pathname) ?? [];
    const given = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? pathToken ??
      url.searchParams.get("token")?.trim();
    if (!isToken(given, this.token)) {
      response.setHeader("WWW-Authenticate", "Bearer");
      if (url.pathname !== "/") throw new HttpError(401, "the token is missing or wrong");
      response.statusCode = 401;
      return new Content("text/html; charset=utf-8", [tokenForm(given !== undefined)]);
    }
    this.#trust(request.socket);
    if (url.pathname.startsWith("/api/")) {
      const body = await readBody(request);
      if (!this.handler) throw new HttpError(503, "Tessera is still starting");
      const name = url.pathname.slice("/api/".length);
      const answer = await this.handler({ method, name, query: url.searchParams, body });
      return answer instanceof Content ? answer : json(answer);
    }
    const found = await pageFile(url.pathname === "/" ? "index.html" : file, this.token);
    if (!found) throw new HttpError(404, "there is no such page");
    return new Content(found.type, [found.text]);
  }
}

function json(value: unknown): Content {
  return new Content("application/json", [`${JSON.stringify(value)}\n`]);
}

function refusalOf(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof InputError) return new HttpError(400, error.message);
  warnOnce(`The console: ${describeError(error)}`);
  return new HttpError(500, messageOf(error));
}

function readBody(request: IncomingMessage): Promise<string> {
  const { bodyBytes, patience } = SERVER_LIMITS;
  const { promise, resolve, reject } = Promise.withResolvers<string>();
  const late = () => reject(new HttpError(408, "the body did not arrive"));
  const timer = setTimeout(late, patience);
  const chunks: Uint8Array[] = [];
  let size = 0;
  request.on("data", (chunk: Uint8Array) => {
    if ((size += chunk.length) <= bodyBytes) chunks.push(chunk);
    else reject(new HttpError(413, `the body is larger than the limit of ${bodyBytes} bytes`));
  });
  request.on("end", () => resolve(decodeText(Buffer.concat(chunks))));
  request.on("error", late);
  return promise.finally(() => clearTimeout(timer));
}
