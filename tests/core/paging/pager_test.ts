import assert from "node:assert/strict";
import { lookAt, scaling, type Vec3 } from "../../../core/base/math.ts";
import { onNotify } from "../../../core/base/notify.ts";
import type { ViewSettings } from "../../../core/flat/viewpoint.ts";
import { readNodeFile, Registry, writeNodeFile } from "../../../core/formats/registry.ts";
import { DatabasePager, type PagerSettings } from "../../../core/paging/database_pager.ts";
import { sizeOf } from "../../../core/paging/tiles.ts";
import { Group } from "../../../core/scene/group.ts";
import { PagedLOD, ProxyNode } from "../../../core/scene/lod.ts";
import type { Node } from "../../../core/scene/node.ts";
import { Switch } from "../../../core/scene/switch.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { defaultViewSettings } from "../../../viewer/view/view_settings.ts";
import { TempFolder } from "../../support/process.ts";
import { sleep, waitFor } from "../../support/wait.ts";
import { geometriesOf, TRIANGLE_OBJ } from "../formats/support.ts";
import { EXTENT, writeTerrain } from "./terrain.ts";

/** A scene with a pager, and a camera that looks straight down. */
class Flight implements Disposable {
  readonly root: Group;
  readonly pager: DatabasePager;
  readonly warnings: string[] = [];
  settings: Partial<ViewSettings> = {};
  head: Vec3 = [0, 0, 0];
  time = 0;
  readonly #listener = onNotify((_, message) => this.warnings.push(message));

  constructor(scene: Node, settings?: Partial<PagerSettings>, registry?: Registry) {
    this.root = new Group({ children: [scene] });
    this.pager = new DatabasePager(settings, registry);
  }

  frame([x, y, z]: Vec3, wait = true): Promise<void> {
    const viewMatrix = lookAt([x, y, z], [x, y, z - 1], [0, 1, 0]);
    const viewpoint = { viewMatrix, head: this.head, settings: defaultViewSettings(this.settings) };
    const stamp = {
      frameNumber: 0,
      referenceTime: this.time,
      simulationTime: this.time,
      calendarTime: 0,
    };
    return this.pager.update(this.root, viewpoint, stamp, { wait });
  }

  /** The finest level that is loaded at a place. */
  levelAt([x, y]: Vec3): number {
    const below = geometriesOf(this.root).filter(({ boundingBox: { min, max } }) =>
      x >= min[0] && x <= max[0] && y >= min[1] && y <= max[1]
    );
    return Math.max(...below.map(({ name }) => Number(name.at(-1))));
  }

  [Symbol.dispose](): void {
    this.pager[Symbol.dispose]();
    this.#listener[Symbol.dispose]();
  }
}

function tile(dir: TempFolder, options: Partial<PagedLOD> = {}): PagedLOD {
  dir.write("a.obj", TRIANGLE_OBJ);
  return new PagedLOD({
    databasePath: dir.path,
    fileNames: ["a.obj"],
    ranges: [[0, 10]],
    center: [0, 0, 0],
    radius: 1,
    ...options,
  });
}

Deno.test("a terrain ten times the budget", async (t) => {
  using dir = new TempFolder();
  const { file, bytes } = await writeTerrain(dir.path, 5, 4);
  const budget = bytes / 10;
  const route = Array.from({ length: 240 }, (_, step): Vec3 => {
    const [lane, along] = [Math.floor(step / 30), (step % 30 + 0.5) / 30];
    return [EXTENT * (lane % 2 ? 1 - along : along), EXTENT * (lane + 0.4) / 8, 12];
  });

  await t.step("is flown over within the budget, with full detail below", async () => {
    using flight = new Flight(await readNodeFile(file), { pagerBudget: budget / 2 ** 20 });
    const fixed = sizeOf(flight.root);
    const seen = new Set<string>();
    let peak = 0;
    for (const eye of route) {
      await flight.frame(eye);
      // Counted from the graph, not taken from the pager's own books.
      const held = sizeOf(flight.root) - fixed;
      assert.equal(flight.pager.residentBytes, held);
      peak = Math.max(peak, held);
      assert.equal(flight.levelAt(eye), 5);
      for (const each of geometriesOf(flight.root)) {
        seen.add(`${each.name} ${each.vertices.slice(0, 2)}`);
      }
    }
    console.log(
      `${bytes} bytes of tiles, budget ${budget}, peak ${peak}, ${seen.size} patches seen`,
    );
    assert(peak <= budget && peak > 0.9 * budget);
    assert(seen.size > 0.9 * 1365, "the flight should load nearly all of the terrain");
  });

  await t.step("never makes a frame wait, and merges a few tiles in each", async () => {
    const settings = { pagerBudget: budget / 2 ** 20, maximumObjectsToCompilePerFrame: 1 };
    using flight = new Flight(await readNodeFile(file), settings);
    await flight.frame(route[100], false);
    assert.deepEqual([flight.pager.residentCount, flight.pager.busy], [0, true]);
    await waitFor("the pager to settle", async () => {
      const before = flight.pager.residentCount;
      await sleep(5);
      assert.equal(flight.pager.residentCount, before, "the scene changed between updates");
      await flight.frame(route[100], false);
      assert(flight.pager.residentCount <= before + 1 && flight.pager.residentBytes <= budget);
      return !flight.pager.busy;
    });
    assert.equal(flight.levelAt(route[100]), 5);
  });

  await t.step(
    "settles on the nearest tiles when the budget is too small, the same each time",
    async () => {
      const results = [];
      for (let run = 0; run < 2; run++) {
        using flight = new Flight(await readNodeFile(file), { pagerBudget: bytes / 40 / 2 ** 20 });
        for (const eye of route.slice(95, 101)) await flight.frame(eye);
        const settled = geometriesOf(flight.root);
        await flight.frame(route[100], false);
        assert(!flight.pager.busy && flight.pager.residentBytes <= bytes / 40);
        assert(flight.levelAt(route[100]) >= 4);
        if (run === 0) assert.match(flight.warnings.join(), /budget .* is full/);
        results.push(settled.map((each) => each.vertices.join()));
        flight.pager.settings = { pagerBudget: 1e-6 };
        await flight.frame(route[100]);
        assert.equal(geometriesOf(flight.root).length, 1);
      }
      assert.deepEqual(results[0], results[1]);
    },
  );
});

Deno.test("levels are chosen from the head, with scales, pixel sizes, switches and masks", async () => {
  using dir = new TempFolder();
  using flight = new Flight(new Group());
  const loads = async (node: PagedLOD, height: number, parent: Group = new Group()) => {
    parent.addChild(node);
    flight.root.children = [parent];
    await flight.frame([0, 0, height]);
    return node.children.length === 1;
  };
  assert(await loads(tile(dir), 9) && !await loads(tile(dir), 11));
  assert(await loads(tile(dir), 19, new MatrixTransform({ matrix: scaling([2, 2, 2]) })));
  assert(!await loads(tile(dir), 9, new Switch({ values: [false] })));
  assert(!await loads(tile(dir), 9, new Group({ nodeMask: 0 })));
  flight.settings = { pixelScale: 500 };
  const bySize = () => tile(dir, { rangeMode: "PIXEL_SIZE_ON_SCREEN", ranges: [[100, 1e9]] });
  assert(await loads(bySize(), 9) && !await loads(bySize(), 11));
  flight.settings = { lodScale: 2 };
  assert(!await loads(tile(dir), 6));
  flight.head = [0, 0, -2];
  assert(await loads(tile(dir), 6));
});

Deno.test("unused tiles expire, unless they may not", async () => {
  using dir = new TempFolder();
  const children = [tile(dir), tile(dir, { numChildrenThatCannotBeExpired: 1 })];
  using flight = new Flight(new Group({ children }), { expiryDelay: 5 });
  const loadedAt = async (time: number, height: number) => {
    flight.time = time;
    await flight.frame([0, 0, height]);
    return children.map((each) => each.children.length);
  };
  assert.deepEqual([await loadedAt(0, 5), await loadedAt(4, 50), await loadedAt(6, 50)], [
    [1, 1],
    [1, 1],
    [0, 1],
  ]);
  flight.pager.clear();
  assert.deepEqual([children[1].children.length, flight.pager.residentBytes], [0, 0]);
});

Deno.test("a missing tile warns once and is tried again; one that pages itself in is refused", async () => {
  using dir = new TempFolder();
  await writeNodeFile(
    tile(dir, { fileNames: ["self.osgt"], databasePath: "" }),
    dir.file("self.osgt"),
  );
  const late = tile(dir, { fileNames: ["late.obj"] });
  using flight = new Flight(
    new Group({ children: [late, tile(dir, { fileNames: ["self.osgt"] })] }),
  );
  for (flight.time of [0, 1, 3]) await flight.frame([0, 0, 5]);
  assert.equal(flight.warnings.length, 2);
  assert.match(
    flight.warnings.join(),
    /late\.obj: no such file.*self\.osgt: the file pages itself in/,
  );
  dir.write("late.obj", TRIANGLE_OBJ);
  flight.time = 10;
  await flight.frame([0, 0, 5]);
  assert.equal(late.children.length, 1);
});

Deno.test("a deferred ProxyNode is loaded, also in an application's own format", async () => {
  using dir = new TempFolder();
  const registry = new Registry();
  registry.addReaderWriter({
    name: "Own",
    extensions: ["own"],
    readNode: () => new Group({ name: "own" }),
  });
  const fileNames = [dir.file("gone.own"), dir.write("a.own", "x")];
  const [deferred, manual] = (["DEFER_LOADING_TO_DATABASE_PAGER", "NO_AUTOMATIC_LOADING"] as const)
    .map((loadingMode) => new ProxyNode({ fileNames, loadingMode }));
  using flight = new Flight(new Group({ children: [deferred, manual] }), {}, registry);
  await flight.frame([0, 0, 5]);
  assert.deepEqual([deferred.children[1].name, manual.children.length], ["own", 0]);
});
