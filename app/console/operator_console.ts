import { networkInterfaces } from "node:os";
import { type Address, isLoopback } from "../../config/values/address.ts";
import { listOf } from "../../config/values/nearest.ts";
import { notify } from "../../core/base/notify.ts";
import { formatAddress } from "../../cluster/protocol/transport.ts";
import type { Show } from "../show/show.ts";
import { chooseToken } from "./access.ts";
import { describe } from "./adjustments.ts";
import { Api } from "./api.ts";
import { Controls } from "./controls.ts";
import { Log } from "./log.ts";
import { ConsoleServer } from "./server.ts";

/** The web page and HTTP API of `--console`. */
export class OperatorConsole implements AsyncDisposable {
  readonly #log = new Log();
  #controls: Controls | undefined;

  private constructor(
    private readonly server: ConsoleServer,
    private readonly host: string,
    private readonly token: string,
  ) {}

  /** Takes the address and starts the log. Do it first, so that a port in use launches no slave. */
  static async listen(address: Address): Promise<OperatorConsole> {
    const token = chooseToken();
    return new OperatorConsole(await ConsoleServer.listen(address, token), address.host, token);
  }

  /** Puts a show under its control, and prints where to find it. */
  operate(show: Show): void {
    const api = new Api(this.#controls = new Controls(show), this.#log);
    this.server.handler = (call) => api.answer(call);
    // Not through `notify`: no level may hide the address, and the log must not hold the token.
    for (const host of reachableHosts(this.host)) {
      const address = formatAddress({ host, port: this.server.port });
      console.log("%s", `Console: http://${address}/?token=${this.token}`);
    }
    if (!isLoopback(this.host)) {
      notify("WARN", "The console is not encrypted: whoever can watch this network sees its token");
    }
  }

  /** Stops serving. A save that is under way ends first, and what is unsaved goes to the log. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.server[Symbol.dispose]();
    this.#log[Symbol.dispose]();
    await this.#controls?.finishSaving();
    const lost = (this.#controls?.unsaved ?? [])
      .map((change) => `${describe(change)} = ${JSON.stringify(change.value)}`);
    if (lost.length > 0) notify("NOTICE", `Not saved from the console: ${listOf(lost, "and")}`);
  }
}

/** For an address that stands for all of this machine's, those that a browser can use. */
function reachableHosts(host: string): string[] {
  if (host !== "0.0.0.0" && host !== "::") return [host];
  const others = Object.values(networkInterfaces()).flatMap((each) => each ?? [])
    .filter(({ family, internal }) => family === "IPv4" && !internal);
  return [...others.map(({ address }) => address), host === "::" ? "::1" : "127.0.0.1"];
}
