/** Who may use the console. */
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { isLoopback } from "../../config/values/address.ts";
import { InputError } from "../../core/base/errors.ts";
import { quote } from "../../core/base/text.ts";
import { HttpError } from "./http_error.ts";

/** The variable that fixes the token. No flag does, since any user can read a command line. */
export const TOKEN_VARIABLE = "TESSERA_CONSOLE_TOKEN";

/** The token that the environment fixes, or a new one. It needs no escaping in a URL or in HTML. */
export function chooseToken(): string {
  const fixed = Deno.env.get(TOKEN_VARIABLE)?.trim();
  if (!fixed) return randomBytes(16).toString("base64url");
  if (/^[\w-]{16,256}$/.test(fixed)) return fixed;
  throw new InputError(
    "expected 16 to 256 letters, digits, - or _; make some with: openssl rand -hex 16",
    { source: TOKEN_VARIABLE },
  );
}

/** Compares in a time that tells nothing about the token. */
export function isToken(given: string | undefined, token: string): boolean {
  const digest = (text: string) => createHash("sha256").update(text).digest();
  return given !== undefined && timingSafeEqual(digest(given), digest(token));
}

/** Another site can point a name of its own at this machine, so only names known to be ours pass. */
function isOwnName(name: string, listenHost: string): boolean {
  if (isLoopback(name) || name === listenHost.toLowerCase()) return true;
  if (isLoopback(listenHost)) return false;
  const machine = hostname().toLowerCase();
  return isIP(name) !== 0 || name === machine || name === `${machine.split(".")[0]}.local`;
}

/** Refuses a request that was addressed to another name, or sent by a page from elsewhere. */
export function checkSender(
  { host = "", origin }: { host?: string; origin?: string },
  listenHost: string,
): void {
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/i.exec(host) ?? [];
  const name = (bracketed ?? plain)?.toLowerCase();
  if (!name || !isOwnName(name, listenHost)) {
    throw new HttpError(
      403,
      `the console does not answer to ${quote(host)}; use the address that Tessera printed`,
    );
  }
  if (origin !== undefined && origin.replace(/^https?:\/\//, "") !== host) {
    throw new HttpError(403, `the console takes no requests from pages of ${quote(origin)}`);
  }
}
