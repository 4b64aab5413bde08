/** Runs one library on one file, where it can hang, abort or fill its memory without harm. */
import { messageOf } from "../../base/errors.ts";
import type { ImportFunction, ImportJob, ImportReply } from "./jobs.ts";

const LIBRARIES = {
  assimp: () => import("./assimp_library.ts"),
  occt: () => import("./occt_library.ts"),
  ifc: () => import("./ifc_library.ts"),
};

const scope = self as unknown as {
  onmessage: (event: MessageEvent<ImportJob>) => void;
  postMessage(reply: ImportReply): void;
};

// web-ifc logs to the console whatever it is told, and standard output may be carrying JSON.
console.log = console.warn = console.error = (): void => {};

scope.onmessage = async ({ data: job }) => {
  let convert: ImportFunction | undefined;
  try {
    convert = await (await LIBRARIES[job.library]()).load();
    scope.postMessage({ result: convert(job) });
  } catch (error) {
    // A C++ exception arrives as its address.
    const message = error instanceof Error ? messageOf(error).split("\n")[0] : "an exception";
    scope.postMessage(convert ? { stopped: message } : { unavailable: message });
  }
};
