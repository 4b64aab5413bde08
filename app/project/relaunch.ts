/** Deno reads its config once, at the start. So `view` starts again to run an application. */
import { Buffer } from "node:buffer";
import { join } from "node:path";
import tessera from "../../deno.json" with { type: "json" };
import { INSTALLATION, writeDenoConfig } from "./deno_config.ts";

/** Set for the second start alone. */
const MARK = "TESSERA_RELAUNCHED";
const PERMISSIONS = ["read", "write", "net", "env", "sys", "ffi", "run", "import"] as const;

/**
 * Runs `view` with these words under the applications' own Deno config, with no more permissions than
 * now. It returns only in the process that has that config, or in one that may start no other.
 */
export async function enterProjects(
  applications: readonly string[],
  args: readonly string[],
): Promise<void> {
  if (Deno.env.has(MARK)) return Deno.env.delete(MARK);
  const granted = PERMISSIONS.filter((name) =>
    Deno.permissions.querySync({ name }).state === "granted"
  );
  const has = (name: typeof PERMISSIONS[number]): boolean => granted.includes(name);
  if (!import.meta.dirname || !has("read") || !has("write") || !has("ffi") && !has("run")) return;
  const words = [
    "run",
    ...tessera.tasks.view.split(" ").filter((word) => /^--(?!allow-)/.test(word)),
    ...granted.length === PERMISSIONS.length ? ["-A"] : granted.map((name) => `--allow-${name}`),
    "--config",
    await writeDenoConfig(applications),
    join(INSTALLATION, "main.ts"),
    "view",
    ...args,
  ];
  Deno.env.set(MARK, "1");
  if (has("ffi")) replaceProcess([Deno.execPath(), ...words]);
  if (has("run")) Deno.exit(await runChild(words));
  Deno.env.delete(MARK);
}

/** Keeps the process id, so that signals and supervisors reach the master. Returns if it cannot. */
function replaceProcess(command: readonly string[]): void {
  if (Deno.build.os === "windows") return;
  let libc;
  try {
    libc = Deno.dlopen(Deno.build.os === "darwin" ? "libSystem.B.dylib" : "libc.so.6", {
      execv: { parameters: ["buffer", "buffer"], result: "i32" },
    });
  } catch {
    return;
  }
  const strings = command.map((word) => new Uint8Array(Buffer.from(`${word}\0`)));
  const addresses = strings.map((bytes) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(bytes)));
  libc.symbols.execv(strings[0], new BigUint64Array([...addresses, 0n]));
  libc.close();
}

async function runChild(args: string[]): Promise<number> {
  const child = new Deno.Command(Deno.execPath(), { args }).spawn();
  // The terminal sends Ctrl-C to the child as well.
  Deno.addSignalListener("SIGINT", () => {});
  if (Deno.build.os !== "windows") {
    for (const signal of ["SIGTERM", "SIGHUP"] as const) {
      Deno.addSignalListener(signal, () => child.kill(signal));
    }
  }
  return (await child.status).code;
}
