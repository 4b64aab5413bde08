import { slaveOverrides } from "../../config/command_line/slave_settings.ts";
import { describeError, InputError } from "../../core/base/errors.ts";
import { notify, setNotifyLevel } from "../../core/base/notify.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import { sleep } from "../../cluster/protocol/clock.ts";
import { FAILURE_MARK, linesOf, parseTicket, type Ticket } from "../../cluster/launch/ticket.ts";
import { readKey, readPem } from "../../cluster/protocol/credentials.ts";
import type { Route } from "../../cluster/protocol/handshake.ts";
import { runSlave, type SlaveDisplay } from "../../cluster/slave/slave.ts";
import { parseSlaveArguments, type SlaveArguments, slaveHelp } from "./slave_arguments.ts";

/** Opens what a slave draws on. */
export type DisplayOpener = (
  options: { node: string; headless: boolean; overrides: ReturnType<typeof slaveOverrides> },
) => SlaveDisplay | Promise<SlaveDisplay>;

/** Milliseconds that a launched slave gives its master to act on a Ctrl-C that reached them both. */
const INTERRUPT_PATIENCE = 5000;

/** `tessera slave`. Benchmarks pass `openDisplay`, for a real slave that does not draw. */
export async function run(args: string[], openDisplay: DisplayOpener = openWindows): Promise<void> {
  if (args.includes("--help") || args.includes("-h")) return console.log(slaveHelp());
  if (!args.includes("--launched")) return await serve(args, openDisplay);
  // The master shows a failure once for all its slaves. A pending read would keep us from exiting.
  try {
    await serve(args, openDisplay);
  } catch (error) {
    console.log("%s", FAILURE_MARK + JSON.stringify(describeError(error)));
    Deno.exit(error instanceof InputError ? 2 : 1);
  }
  Deno.exit(0);
}

async function openWindows(options: Parameters<DisplayOpener>[0]): Promise<SlaveDisplay> {
  const { LocalDisplay } = await import("../../viewer/threading/local_display.ts");
  return await LocalDisplay.open(options);
}

async function serve(args: string[], openDisplay: DisplayOpener): Promise<void> {
  const env = Deno.env.toObject();
  const flags = parseSlaveArguments(args, env);
  const { node, headless, cache, delay } = flags;
  const overrides = slaveOverrides(args, env);
  if (overrides.notifyLevel) setNotifyLevel(overrides.notifyLevel);
  if (delay > 0) notify("NOTICE", `TESSERA_SLOW_NODE adds ${delay} ms to each frame of ${node}`);
  const stop = new AbortController();
  const ticket = flags.launched ? await readTicket(stop) : undefined;
  let interrupted = false;
  using _terminate = onSignal("SIGTERM", () => stop.abort());
  using _interrupt = onSignal("SIGINT", () => {
    if (interrupted) Deno.exit(130);
    interrupted = true;
    if (ticket) setTimeout(() => stop.abort(), INTERRUPT_PATIENCE);
    else stop.abort();
  });
  const adjust = async ({ layout }: Frame, drawing: void | Promise<void>) => {
    const level = layout?.nodes.find(({ name }) => name === node)?.display.notifyLevel;
    if (level && !overrides.notifyLevel) setNotifyLevel(level);
    await drawing;
    if (delay > 0) await sleep(delay);
  };
  await runSlave({
    ...await routeOf(flags, ticket),
    node,
    cache,
    overrides,
    gracePeriod: ticket?.gracePeriod,
    inputInterval: headless ? 25 : 5,
    signal: stop.signal,
    onDisconnect: () => interrupted && stop.abort(),
    async openDisplay() {
      const display = await openDisplay({ node, headless, overrides });
      const draw = display.draw.bind(display);
      display.draw = (frame) => frame.layout || delay ? adjust(frame, draw(frame)) : draw(frame);
      return display;
    },
  });
}

/** Reads the first line of standard input. Any further one stops the slave. */
async function readTicket(stop: AbortController): Promise<Ticket> {
  const lines = linesOf(Deno.stdin.readable);
  const ticket = parseTicket((await lines.next()).value ?? "");
  if (!ticket) {
    throw new InputError("expected a master's ticket on standard input", { source: "--launched" });
  }
  lines.next().then(({ done }) => done || stop.abort(), () => {});
  return ticket;
}

async function routeOf(flags: SlaveArguments, ticket: Ticket | undefined): Promise<Route> {
  const { master, keyFile, tlsCa, tlsName } = flags;
  if (ticket) {
    const client = ticket.dialSshClient && Deno.env.get("SSH_CONNECTION")?.split(" ")[0];
    return { master: { ...master, host: client || master.host }, key: ticket.key, tls: ticket.tls };
  }
  const tls = tlsCa ? { ca: await readPem(tlsCa, "CERTIFICATE"), name: tlsName } : undefined;
  return { master, key: await readKey(keyFile), tls };
}

function onSignal(signal: "SIGINT" | "SIGTERM", listener: () => void): Disposable {
  Deno.addSignalListener(signal, listener);
  return { [Symbol.dispose]: () => Deno.removeSignalListener(signal, listener) };
}
