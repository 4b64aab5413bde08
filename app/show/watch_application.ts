import { fileURLToPath } from "node:url";
import { describeError, InputError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import type { Viewer } from "../../viewer/view/viewer.ts";
import { ApplicationHost } from "./application_host.ts";
import { FileWatch } from "./file_watch.ts";

/** Runs the viewer with an application, which starts again whenever one of its files is saved. */
export async function watchApplication(viewer: Viewer, file: string): Promise<void> {
  const host = new ApplicationHost(viewer);
  const words = viewer.arguments;
  let hasRun = false;
  let files = new Set([file]);
  const start = async (): Promise<void> => {
    try {
      await host.start(file, { arguments: words, keepCamera: hasRun });
      files = new Set(host.files);
      notify("NOTICE", `${hasRun ? "Reloaded" : "Watching"} ${file}`);
      hasRun = true;
    } catch (error) {
      // The fault may be in a file that no good version has imported, or that is yet to be written.
      const text = describeError(error);
      const named = error instanceof InputError ? filesNamedIn(text, error.source) : [];
      files = new Set([...files, ...host.files, ...named]);
      notify("WARN", `${hasRun ? "the scene stays as it was" : "waiting for an edit"}: ${text}`);
    }
    watch.files = [...files].sort();
  };
  await Deno.stat(file).catch(() => {
    throw new InputError("no such file", { source: file });
  });
  let starting = Promise.resolve();
  const restart = (): Promise<void> => starting = starting.then(start);
  using watch = new FileWatch([file], restart);
  await restart();
  // A module that is imported late, by `import()`, is watched from then on.
  const timer = setInterval(() => watch.files = [...files.union(host.files)].sort(), 1000);
  try {
    if (!viewer.done) await viewer.run();
  } finally {
    clearInterval(timer);
  }
  await viewer.close();
  await host.finish();
}

function filesNamedIn(message: string, source: string | undefined): string[] {
  const urls = [...message.matchAll(/"(file:[^"]+)"/g)].map(([, url]) => fileURLToPath(url));
  return source ? [source, ...urls] : urls;
}
