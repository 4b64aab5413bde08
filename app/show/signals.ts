import type { Viewer } from "../../viewer/view/viewer.ts";

const QUIT_SIGNALS: readonly Deno.Signal[] = Deno.build.os === "windows"
  ? ["SIGINT", "SIGBREAK"]
  : ["SIGINT", "SIGTERM", "SIGHUP"];

/** Ends the viewer's run on Ctrl-C and its like, until the result is disposed. */
export function quitOnSignals(viewer: Viewer): Disposable {
  let signalled = false;
  const quit = (): void => {
    // A second signal means that the first did not get through, as in an application's endless wait.
    if (viewer.done && signalled) Deno.exit(1);
    viewer.done = signalled = true;
  };
  const listeners = new DisposableStack();
  for (const signal of QUIT_SIGNALS) {
    Deno.addSignalListener(signal, quit);
    listeners.defer(() => Deno.removeSignalListener(signal, quit));
  }
  return listeners;
}
