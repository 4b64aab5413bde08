/** `deno task reference` writes the API reference as HTML to .tessera/reference. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Application } from "typedoc";
import { ROOT, TempFolder } from "../support/process.ts";

/** Replaces `out` with pages for all that mod.ts exports, less what is `@internal` or protected. */
export async function writeReference(out: string): Promise<void> {
  using folder = new TempFolder();
  const entry = join(ROOT, "mod.ts");
  const typedoc = await Application.bootstrap({
    name: "Tessera",
    entryPoints: [entry],
    tsconfig: folder.write("tsconfig.json", {
      files: [entry],
      compilerOptions: {
        target: "esnext",
        module: "esnext",
        moduleResolution: "bundler",
        allowImportingTsExtensions: true,
        noEmit: true,
        strict: true,
        types: [],
      },
    }),
    // `deno check` checks the types. This compiler knows neither Deno's globals nor its imports.
    skipErrorChecking: true,
    excludeInternal: true,
    excludeProtected: true,
    excludeExternals: true,
    disableSources: true,
    readme: "none",
    logLevel: "Error",
  });
  const project = await typedoc.convert();
  if (!project) throw new Error("TypeDoc could not read mod.ts");
  await typedoc.generateDocs(project, out);
  if (typedoc.logger.hasErrors()) throw new Error(`TypeDoc could not write ${out}`);
}

if (import.meta.main) {
  const folder = join(ROOT, ".tessera/reference");
  await writeReference(folder);
  console.log(pathToFileURL(join(folder, "index.html")).href);
}
