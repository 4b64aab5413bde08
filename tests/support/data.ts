/** Real files that are not part of the checkout. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./process.ts";

/** A file of Debian's assimp-testmodels, such as `OBJ/spider.obj`. They are never optional. */
export function assimpModel(name = ""): string {
  const path = join("/usr/share/assimp/models", name);
  if (existsSync(path)) return path;
  throw new Error(`Cannot find ${path}. Install it: sudo apt-get install assimp-testmodels`);
}

/** A file of the OSG and SGCT sample data beside the checkout, such as `osg/cow.osg`. */
export function sharedData(name = ""): string {
  return join(ROOT, "../shared/data", name);
}

/** `Deno.test` for a test that reads `sharedData`. Where that is absent it skips, and says so. */
export function testWithSharedData(name: string, fn: Deno.TestDefinition["fn"]): void {
  if (existsSync(sharedData())) Deno.test(name, fn);
  else Deno.test({ name: `${name} (skipped: ../shared/data is absent)`, ignore: true, fn });
}
