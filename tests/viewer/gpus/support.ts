import { runOk, TempFolder } from "../../support/process.ts";

/** Two mock cards, whose variables mock_card.c lists, and a triangle to draw with them. */
export class MockCards extends TempFolder {
  readonly triangle = this.write("triangle.obj", "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n");

  static async build(): Promise<MockCards> {
    const cards = new MockCards();
    const source = `${import.meta.dirname}/mock_card.c`;
    await runOk([
      "gcc",
      "-shared",
      "-fPIC",
      "-Wl,-Bsymbolic",
      "-o",
      cards.file("1.so"),
      source,
      "-ldl",
      "-lm",
    ]);
    Deno.copyFileSync(cards.file("1.so"), cards.file("2.so"));
    return cards;
  }

  /** The environment of a machine that has those GPUs. */
  machine(...gpus: (1 | 2 | "software")[]) {
    const manifests = gpus.map((gpu) =>
      this.write(`${gpu}.json`, {
        file_format_version: "1.0.0",
        ICD: {
          library_path: gpu === "software" ? "libvulkan_lvp.so" : `./${gpu}.so`,
          api_version: "1.3.0",
        },
      })
    );
    return { VK_ICD_FILENAMES: manifests.join(":"), VK_DRIVER_FILES: undefined };
  }
}

/** A config of two nodes side by side, "slow" and "fast", with those further keys. */
export function twoNodes(slow = {}, fast = {}) {
  const windows = (x) => [{ x, y: 0, width: 64, height: 64, decoration: false }];
  return {
    version: 1,
    nodes: [
      { name: "slow", windows: windows(0), ...slow },
      { name: "fast", windows: windows(64), ...fast },
    ],
  };
}
