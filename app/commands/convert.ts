import { InputError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import { quote } from "../../core/base/text.ts";
import { Simplifier } from "../../core/util/mesh/simplifier.ts";
import { SmoothingVisitor } from "../../core/util/mesh/smoothing.ts";
import { parseOperations } from "../../core/util/optimizer/operations.ts";
import { Optimizer } from "../../core/util/optimizer/optimizer.ts";
import { readCommandLine } from "./model_arguments.ts";
import { extensionOf } from "../../core/formats/locations.ts";
import { Registry } from "../../core/formats/registry.ts";

const HELP = `Usage: tessera convert IN OUT [--optimize] [--simplify RATIO] [--smooth] [-O OPTIONS]

Converts a model to .glb or .osgt, or an image to .png or .jpg. OUT is replaced only once it is whole.

  --optimize        Runs the Optimizer's DEFAULT operations; OSG_OPTIMIZER chooses others
  --simplify RATIO  Keeps this share of the triangles, from 0 to 1
  --smooth          Makes new, smooth normals
  -O OPTIONS        Words for the reader and the writer, such as noRotation`;

function ratioOf(text: string): number {
  const ratio = Number(text);
  if (ratio > 0 && ratio <= 1) return ratio;
  const reason = `expected a number above 0 and up to 1, got ${quote(text)}`;
  throw new InputError(reason, { source: "--simplify" });
}

/** The `convert` command. */
export async function run(args: string[]): Promise<void> {
  const line = readCommandLine(args, HELP, 2, {
    optimize: { type: "boolean" },
    simplify: { type: "string" },
    smooth: { type: "boolean" },
  });
  if (!line) return;
  const { files: [input, output], flags, optionString } = line;
  const registry = new Registry({ options: { optionString } });
  const isImage = registry.supports(extensionOf(input), "readImage");
  // Faults in the command line come out before a long read.
  const target = { source: output, extension: registry.resolveAlias(extensionOf(output)) };
  await registry.readerWriterFor(target, isImage ? "writeImage" : "writeNode");
  if (isImage) {
    const flag = ["optimize", "simplify", "smooth"].find((name) => name in flags);
    if (flag) throw new InputError("applies to models, not to images", { source: `--${flag}` });
    await registry.writeImage(await registry.readImage(input, { keepFormat: true }), output);
  } else {
    const sampleRatio = typeof flags.simplify === "string" ? ratioOf(flags.simplify) : undefined;
    const operations = parseOperations(
      Deno.env.get("OSG_OPTIMIZER") ?? (flags.optimize ? "DEFAULT" : "OFF"),
    );
    const model = await registry.readNode(input);
    if (sampleRatio) await new Simplifier({ sampleRatio }).simplify(model);
    if (flags.smooth) model.accept(new SmoothingVisitor());
    await new Optimizer().optimize(model, operations);
    await registry.writeNode(model, output);
  }
  notify("NOTICE", `Wrote ${output}`);
}
