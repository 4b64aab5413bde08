/** Formats that only OpenSceneGraph reads: its `osgconv` turns them into `.osgb`. */
import { join } from "node:path";
import { InputError } from "../../base/errors.ts";
import { decodeText, quote, splitLines } from "../../base/text.ts";
import type { Node } from "../../scene/node.ts";
import { extensionOf, isUrl } from "../locations.ts";
import { readerWriters as osgFormats } from "../osg/mod.ts";
import type { ReadContext, ReaderWriter } from "../reader_writer.ts";
import { timeLimitOf } from "./isolation.ts";

const FORMATS: Readonly<Record<string, string>> = {
  ive: "OSG's .ive",
  flt: "OpenFlight",
  wrl: "VRML",
};

/** The error for a file that osgconv would read, but for an `obstacle`. */
function withoutOsgconv(obstacle: string, context: ReadContext): InputError {
  const reason = `${FORMATS[context.extension]} is read through OpenSceneGraph's osgconv, ` +
    `${obstacle}. Or run "osgconv IN OUT.osgb" elsewhere, and open that`;
  return new InputError(reason, context);
}

/** The file itself, so that its textures are found; or a copy of one that was packed. */
async function inputOf(bytes: Uint8Array, folder: string, context: ReadContext): Promise<string> {
  const { source, extension } = context;
  const info = await Deno.stat(source).catch(() => undefined);
  if (info?.isFile && extensionOf(source) === extension) return source;
  const copy = join(folder, `in.${extension}`);
  await Deno.writeFile(copy, bytes);
  return copy;
}

async function convert(
  bytes: Uint8Array,
  folder: string,
  context: ReadContext,
): Promise<Uint8Array> {
  const output = join(folder, "out.osgb");
  const limit = timeLimitOf(bytes, context);
  const child = new Deno.Command("osgconv", {
    args: ["-O", "WriteImageHint=IncludeData", await inputOf(bytes, folder, context), output],
    env: { OSG_OPTIMIZER: "OFF", OSG_NOTIFY_LEVEL: "WARN" },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let isLate = false;
  const timer = setTimeout(() => (isLate = true, child.kill("SIGKILL")), limit.delay);
  const { success, signal, stdout, stderr } = await child.output().finally(() =>
    clearTimeout(timer)
  );
  if (isLate) throw limit.error;
  const said = [stderr, stdout].flatMap((text) => splitLines(decodeText(text)))
    .filter((line) => line.trim()).map((line) => quote(line.trim(), 200));
  const converted = success && await Deno.readFile(output).catch(() => undefined);
  if (!converted) {
    const cause = signal ? `it ended with ${signal}` : said[0] ?? "it gave no reason";
    throw new InputError(`osgconv could not read the file: ${cause}`, context);
  }
  for (const line of said.slice(0, 5)) context.warn(`osgconv says ${line}`);
  return converted;
}

async function readNode(bytes: Uint8Array, context: ReadContext): Promise<Node> {
  // osgconv would look on the local disk for the files that a server's model names.
  if (isUrl(context.source)) throw withoutOsgconv("which needs it downloaded first", context);
  let folder: string | undefined;
  let converted: Uint8Array;
  try {
    folder = await Deno.makeTempDir({ prefix: "tessera-osgconv-" });
    converted = await convert(bytes, folder, context);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) {
      throw withoutOsgconv("which needs --allow-run and --allow-write", context);
    }
    if (!(error instanceof Deno.errors.NotFound && folder)) throw error;
    throw withoutOsgconv("which is not installed (Debian's package is openscenegraph)", context);
  } finally {
    if (folder) await Deno.remove(folder, { recursive: true });
  }
  const osgb = osgFormats.find((each) => each.extensions.includes("osgb"))!;
  return await osgb.readNode!(converted, { ...context, extension: "osgb" });
}

/** `.ive`, OpenFlight and VRML. */
export const readerWriters: readonly ReaderWriter[] = Object.entries(FORMATS)
  .map(([extension, name]) => ({ name, extensions: [extension], readNode }));
