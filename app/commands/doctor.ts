/** The `doctor` command. */
import { type Address, ADDRESS_FORM, parseAddress } from "../../config/values/address.ts";
import { type Flag, parseFlags, usageOf } from "../../config/values/flag_parser.ts";
import { resolveLayout } from "../../config/resolve/resolve.ts";
import { InputError, RunError } from "../../core/base/errors.ts";
import { userPath } from "../../core/base/files.ts";
import { formatSections, type Section } from "../doctor/finding.ts";
import { checkWindows, examineCluster, isHere } from "../doctor/hosts.ts";
import { examineMachine } from "../doctor/machine.ts";
import { checkReach } from "../doctor/reach.ts";

interface DoctorOptions {
  headless?: boolean;
  gpu?: string;
  json?: boolean;
  reach?: Address;
  help?: boolean;
}

const FLAGS: readonly Flag<DoctorOptions>[] = [
  {
    name: "--headless",
    summary: "Asks for no SDL2 and no screens",
    read: (o) => o.headless = true,
  },
  {
    name: "--gpu",
    values: "GPU",
    summary: "Checks that GPU: a number, a PCI address or a part of a name",
    read: (options, [text]) => options.gpu = text,
  },
  { name: "--json", summary: "Prints one line of JSON", read: (o) => o.json = true },
  {
    name: "--reach",
    values: "HOST:PORT",
    summary: "Also connects to a master's address",
    read: (options, [text], source) => {
      options.reach = parseAddress(text);
      if (!options.reach) throw new InputError(`expected ${ADDRESS_FORM}, got ${text}`, { source });
    },
  },
  { name: "--help", summary: "Prints this", read: (o) => o.help = true },
];

const HELP = [
  "Usage: tessera doctor [CONFIG] [options]",
  "",
  "Checks Deno, the GPU, SDL2 and the screens of this machine. With a config it also checks each",
  "host, through ssh. Exits with status 1 if a check fails.",
  "",
  ...FLAGS.map((flag) => `  ${usageOf(flag).padEnd(20)}${flag.summary}`),
].join("\n");

/** Prints what it finds, and throws a RunError if any check failed. */
export async function run(args: string[]): Promise<void> {
  const options: DoctorOptions = {};
  const [config, ...extra] = parseFlags(args, FLAGS, options);
  if (options.help) return console.log(HELP);
  if (extra.length > 0) throw new InputError("expected one config at most", { source: extra[0] });
  const { headless = false, gpu = Deno.env.get("TESSERA_GPU") || undefined, reach } = options;
  const layout = config === undefined
    ? undefined
    : (await resolveLayout({ configFile: userPath(config) })).layout;
  const here = layout?.nodes.filter(isHere);
  const own = await examineMachine(
    here?.length === 0 ? "master" : headless ? "offscreen" : "windows",
    [...new Set(here?.map(({ display }) => gpu ?? display.gpu) ?? [gpu])],
  );
  const findings = [
    ...own.findings,
    ...here?.length && !headless ? [checkWindows(here, own)] : [],
    ...reach ? [await checkReach(reach)] : [],
  ];
  const cluster = layout?.clustered ? await examineCluster(layout, { own, headless }) : [];
  const sections: Section[] = [{ title: "This machine", findings }, ...cluster];
  console.log(
    "%s",
    options.json ? JSON.stringify({ ...own, findings, cluster }) : formatSections(sections),
  );
  const failures = sections.flatMap(({ findings }) => findings).filter(({ status }) =>
    status === "failed"
  );
  if (failures.length > 0) {
    throw new RunError(`${failures.length} ${failures.length === 1 ? "check" : "checks"} failed`);
  }
}
