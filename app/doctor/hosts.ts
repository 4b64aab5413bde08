/** Checks of a config's hosts, each by the `doctor` that is installed there. */
import { z } from "zod";
import { type Address, isLoopback, parseAddress } from "../../config/values/address.ts";
import type { Layout, NodeLayout } from "../../config/layout/layout.ts";
import { messageOf } from "../../core/base/errors.ts";
import { ownCommand, shellQuote, sshCommand } from "../../cluster/launch/command.ts";
import { checkReachable } from "../../cluster/launch/launcher.ts";
import { KEY_VARIABLE, MAKE_KEY, readKey, readPem } from "../../cluster/protocol/credentials.ts";
import { formatAddress } from "../../cluster/protocol/transport.ts";
import { about, attempt, type Finding, type Section } from "./finding.ts";
import type { MachineReport } from "./machine.ts";
import { standIn } from "./reach.ts";

/** A host's first run may have to fetch Deno. */
const ANSWER_SECONDS = 120;
/** sshd by default starts to drop logins when ten are under way, and hosts may share a gateway. */
const AT_ONCE = 8;

const REPORT = z.object({
  version: z.string(),
  protocol: z.number(),
  screens: z.array(z.object({ width: z.number(), height: z.number() })),
  findings: z.array(z.object({
    subject: z.string(),
    status: z.enum(["ok", "warning", "failed"]),
    text: z.string(),
  })),
});

/** What ssh's complaints call for. `LOGIN` stands for the user and host. */
const SSH_FIXES: readonly (readonly [RegExp, string])[] = [
  [/permission denied/i, "Let this user in without a password: ssh-copy-id LOGIN"],
  [/host key|host identification/i, "Log in once by hand and check its host key: ssh LOGIN"],
  [/could not resolve/i, 'Correct the node\'s "host", or give its address'],
  [/refused/i, 'Start sshd there, or correct the port in the node\'s "launch"'],
  [/./, "Check that the host is up and on this network: ssh LOGIN"],
];

/** Whether the node draws on this process's own display. */
export function isHere({ host, xDisplay }: NodeLayout): boolean {
  return host === undefined && xDisplay === undefined;
}

/** Whether the nodes' windows lie on screens that exist. */
export function checkWindows(nodes: readonly NodeLayout[], { screens }: MachineReport): Finding {
  const { ok, warning, failed } = about("Windows");
  const windows = nodes.flatMap((node) => node.windows);
  if (screens.length === 0) {
    return failed(
      'no screen is there to open them on. Set DISPLAY or the node\'s "xDisplay", or pass --headless',
    );
  }
  const missing = windows.filter(({ screen }) => !screens[screen]);
  const lost = missing.find(({ fallbackScreen = -1 }) => !screens[fallbackScreen]) ?? missing[0];
  if (lost) {
    return (screens[lost.fallbackScreen ?? -1] ? warning : failed)(
      `"${lost.name}" is on screen ${lost.screen}, but the last is ${screens.length - 1}. ` +
        'Connect that screen, or change the window\'s "screen"',
    );
  }
  const cut = windows.find(({ fullscreen, screen, x, y, width, height }) =>
    !fullscreen &&
    (x < 0 || y < 0 || x + width > screens[screen].width || y + height > screens[screen].height)
  );
  if (!cut) return ok(`${windows.length} on their screens`);
  const { width, height } = screens[cut.screen];
  return warning(
    `"${cut.name}" reaches beyond screen ${cut.screen} (${width}×${height}). ` +
      "Unless it is meant to span screens, move it or make it smaller",
  );
}

/** Checks the master's address and secrets, then every other display that the layout draws on. */
export async function examineCluster(
  layout: Layout,
  options: { readonly own: MachineReport; readonly headless: boolean },
): Promise<Section[]> {
  const { listen, advertise } = layout.cluster;
  using cleanUp = new DisposableStack();
  let master: Address | undefined;
  const findings = [
    await attempt("Listen", async ({ ok }) => {
      checkReachable(layout);
      const { address } = cleanUp.use(await standIn(layout));
      master = parseAddress(advertise ?? "") ??
        { host: advertise ?? listen.host, port: address.port };
      return ok(`${formatAddress(address)} is free`);
    }),
    ...await checkSecrets(layout),
  ];
  const waiting = [
    ...Map.groupBy(
      layout.nodes.filter((node) => !isHere(node)),
      ({ host, xDisplay, launch, display }) =>
        JSON.stringify([host, xDisplay, launch, display.gpu]),
    ).values(),
  ].entries();
  const sections: Section[] = [];
  await Promise.all(Array.from({ length: AT_ONCE }, async () => {
    for (const [index, nodes] of waiting) {
      const [{ host = "This machine", xDisplay }] = nodes;
      const names = nodes.map(({ name }) => name).join(", ");
      const title = `${host}${xDisplay ? `, display ${xDisplay}` : ""} (${names})`;
      sections[index] = { title, findings: await examineHost(nodes, { ...options, master }) };
    }
  }));
  return [{ title: "Cluster", findings }, ...sections];
}

async function checkSecrets({ cluster: { listen, keyFile, tls } }: Layout): Promise<Finding[]> {
  const key = await attempt("Key", async ({ ok, failed }) => {
    if (await readKey(keyFile)) return ok(`from ${keyFile ?? KEY_VARIABLE}`);
    if (isLoopback(listen.host)) return ok("none is needed on loopback");
    return failed(
      `listening on ${listen.host} needs one. Set "cluster.keyFile" after: ${MAKE_KEY}`,
    );
  });
  if (!tls) return [key];
  const certificate = await attempt("TLS", async ({ ok }) => {
    await readPem(tls.keyFile, "PRIVATE KEY");
    for (const file of [tls.certFile, tls.caFile]) if (file) await readPem(file, "CERTIFICATE");
    return ok(tls.certFile);
  });
  return [key, certificate];
}

async function examineHost(
  nodes: readonly NodeLayout[],
  { own, headless, master }: { own: MachineReport; headless: boolean; master?: Address },
): Promise<Finding[]> {
  const [node] = nodes;
  const remote = node.host !== undefined;
  const args = ["doctor", "--json", ...headless ? ["--headless"] : []];
  if (node.display.gpu !== undefined) args.push(`--gpu=${node.display.gpu}`);
  if (remote && master) args.push("--reach", formatAddress(master));
  const report = await ask(node, remote ? sshCommand(node, args) : [...ownCommand(), ...args]);
  if ("status" in report) return [report];
  return [
    ...remote ? [about("ssh").ok(`logged in as ${loginOf(node)}`)] : [],
    ...report.findings.map((found) => found.subject === "Tessera" ? compare(report, own) : found),
    ...headless ? [] : [checkWindows(nodes, report)],
  ];
}

/** The host's report, or why there is none. */
async function ask(
  node: NodeLayout,
  [program, ...args]: string[],
): Promise<MachineReport | Finding> {
  const signal = AbortSignal.timeout(ANSWER_SECONDS * 1000);
  const env = node.host === undefined ? { DISPLAY: node.xDisplay! } : undefined;
  let output: Deno.CommandOutput;
  try {
    output = await new Deno.Command(program, { args, env, signal, stdin: "null" }).output();
  } catch (error) {
    return about("ssh").failed(
      `${messageOf(error)}. Install it: sudo apt-get install openssh-client`,
    );
  }
  const [stdout, stderr] = [output.stdout, output.stderr]
    .map((bytes) => new TextDecoder().decode(bytes).trim().split(/\r?\n/));
  // A login script may print its own lines first.
  const report = REPORT.safeParse(await Promise.try(JSON.parse, stdout.at(-1)!).catch(() => {}));
  if (report.success) return report.data;
  const said = stderr.at(-1)!.slice(0, 400).replace(/\.$/, "");
  const cause = signal.aborted
    ? `no answer in ${ANSWER_SECONDS} s`
    : said || `exit status ${output.code}`;
  if (node.host !== undefined && (output.code === 255 || signal.aborted)) {
    const [, fix] = SSH_FIXES.find(([pattern]) => pattern.test(cause))!;
    return about("ssh").failed(
      `${cause}. ${fix.replace("LOGIN", () => shellQuote(loginOf(node)))}`,
    );
  }
  return about("Tessera").failed(
    `${cause}. Install Tessera there, or set "command" and "folder" in the node's "launch"`,
  );
}

function compare(theirs: MachineReport, own: MachineReport): Finding {
  const { ok, warning, failed } = about("Tessera");
  const text = `${theirs.version}, protocol ${theirs.protocol}`;
  const fix = `Install ${own.version} there`;
  if (theirs.protocol !== own.protocol) {
    return failed(`${text}, which a master of protocol ${own.protocol} refuses. ${fix}`);
  }
  if (theirs.version === own.version) return ok(text);
  return warning(`${text}, may draw differently from the master's version. ${fix}`);
}

function loginOf({ host, launch: { user } }: NodeLayout): string {
  return user ? `${user}@${host}` : host!;
}
