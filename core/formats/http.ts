import { InputError, messageOf } from "../base/errors.ts";
import { readStream, tooLarge } from "../base/files.ts";

/** How to reach web servers. */
export interface HttpSettings {
  /** OSG_PROXY_HOST. Unset, the usual HTTP_PROXY and HTTPS_PROXY apply. */
  readonly proxyHost?: string;
  /** OSG_PROXY_PORT. */
  readonly proxyPort: number;
  /** The seconds for which a server may stay silent. */
  readonly httpTimeout: number;
  /** The size of the largest file that is read whole. */
  readonly maxBytes: number;
}

function proxyClient({ proxyHost, proxyPort }: HttpSettings): Deno.HttpClient | undefined {
  if (!proxyHost) return undefined;
  const url = new URL(proxyHost.includes("://") ? proxyHost : `http://${proxyHost}`);
  url.port ||= String(proxyPort);
  return Deno.createHttpClient({ proxy: { url: url.href } });
}

/** The file at an http(s) address, or `undefined` if the server says that there is none. */
export async function download(
  url: string,
  settings: HttpSettings,
): Promise<Uint8Array | undefined> {
  return (await httpGet(url, settings))?.bytes;
}

/** As `download`, with headers both ways. The status is 206 for a part of the file. */
export async function httpGet(
  url: string,
  settings: HttpSettings,
  requestHeaders?: Record<string, string>,
): Promise<{ bytes: Uint8Array; status: number; headers: Headers } | undefined> {
  const { maxBytes, httpTimeout, proxyHost } = settings;
  const abort = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const restartTimer = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => abort.abort(), httpTimeout * 1000);
  };
  async function* watched(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of body) {
      restartTimer();
      yield chunk;
    }
  }
  let client: Deno.HttpClient | undefined;
  try {
    client = proxyClient(settings);
    restartTimer();
    const { ok, status, statusText, headers, body } = await fetch(url, {
      client,
      headers: requestHeaders,
      signal: abort.signal,
    });
    const oversized = Number(headers.get("content-length")) > maxBytes;
    if (ok && !oversized) {
      const bytes = body ? await readStream(watched(body), url, maxBytes) : new Uint8Array(0);
      return { bytes, status, headers };
    }
    await body?.cancel();
    if (status === 404 || status === 410) return undefined;
    if (ok) throw tooLarge(url, maxBytes);
    throw new InputError(`the server answered ${status} ${statusText}`, { source: url });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = abort.signal.aborted
      ? `the server was silent for ${httpTimeout} s`
      : messageOf((error as Error).cause ?? error).replace(/^error sending request.*?\): /, "");
    const route = proxyHost ? ` through the proxy ${proxyHost}` : "";
    throw new InputError(`cannot download${route}: ${cause}`, { source: url });
  } finally {
    clearTimeout(timer);
    client?.close();
  }
}
