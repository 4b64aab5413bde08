import { kitListUrl } from "../../core/base/kits.ts";
import type { WindowPicture } from "../frame/display.ts";
import type { Frame } from "../frame/frame.ts";
import { cullViewport } from "../output/cull_viewport.ts";
import type { Replica } from "../frame/replica.ts";
import { lendHandles } from "../window/xlib.ts";
import type { ConcreteModel } from "./choose_model.ts";
import type { CullService } from "./cull_worker.ts";
import type { DrawService } from "./draw_worker.ts";
import { FrameSharer } from "./frame_sharer.ts";
import { ListMailbox } from "./list_mailbox.ts";
import { type FrameJob, type FrameRunner, GpuLostError, type Report } from "./frame_runner.ts";
import type { ContextHandle } from "../window/window_set.ts";
import { Rendezvous } from "./rendezvous.ts";
import { type Service, Thread } from "./thread.ts";
import { timed, type Work } from "./work.ts";

/** The seconds after which a silent thread counts as hung. A first frame may upload gigabytes. */
const PATIENCE = 120;

/** A viewport whose lists are made apart from its draw thread: by `thread`, or else by the main one. */
interface CullSource {
  readonly mailbox: ListMailbox;
  readonly thread?: Thread<CullService>;
}

/** The threads of one window. */
interface Lane {
  context: ContextHandle;
  readonly loan: ReturnType<typeof lendHandles>;
  readonly thread: Thread<DrawService>;
  readonly cameras: CullSource[];
}

/** The models that give each window a draw thread. They differ in which thread culls. */
export class Threaded implements FrameRunner {
  readonly #replica: Replica;
  readonly #model: ConcreteModel;
  readonly #gpu: string | undefined;
  readonly #sharer = new FrameSharer();
  readonly #rendezvous = new Rendezvous();
  #lanes: Lane[] = [];
  #failure: Error | undefined;
  #turn = 0;

  /** Each draw thread opens the GPU of that name. */
  constructor(replica: Replica, model: ConcreteModel, gpu?: string) {
    this.#gpu = gpu;
    this.#replica = replica;
    this.#model = model;
    // From here on its blobs are in shared memory, so a snapshot for a new thread copies none.
    if (replica.ready) replica.apply(this.#sharer.share(replica.snapshot()));
  }

  get lost(): boolean {
    return this.#failure instanceof GpuLostError;
  }

  async configure(contexts: readonly ContextHandle[]): Promise<void> {
    const before = this.#lanes;
    const calls: Promise<unknown>[] = [];
    let snapshot: Frame | undefined;
    const start = <S extends Service>(module: URL, name: string): Thread<S> => {
      const onFailure = (error: Error): void => this.#fail(error);
      const thread = new Thread<CullService | DrawService>(module, {
        name,
        patience: PATIENCE,
        onFailure,
      });
      if (this.#replica.ready) {
        calls.push(thread.call("skip", snapshot ??= this.#replica.snapshot()));
      }
      return thread as Thread<Service> as Thread<S>;
    };
    const cullsItself = this.#model === "CullDrawThreadPerContext";
    this.#lanes = contexts.map((context) => {
      const { name, viewports } = context.state.layout;
      const lane: Lane = before.find((lane) => lane.context.id === context.id) ?? {
        context,
        loan: lendHandles(context.handles),
        thread: start(new URL("./draw_worker.ts", import.meta.url), `draw ${name}`),
        cameras: [],
      };
      const { thread, cameras } = lane;
      lane.context = context;
      calls.push(...cameras.splice(viewports.length).map(closeCamera));
      while (!cullsItself && cameras.length < viewports.length) {
        cameras.push({
          mailbox: new ListMailbox(),
          thread: this.#model === "CullThreadPerCameraDrawThreadPerContext"
            ? start(new URL("./cull_worker.ts", import.meta.url), `cull ${name} ${cameras.length}`)
            : undefined,
        });
      }
      cameras.forEach(({ thread, mailbox }, viewport) => {
        if (thread) calls.push(thread.call("configure", context.state, viewport, mailbox.memory));
      });
      calls.push(thread.call("configure", {
        context: { ...context, handles: lane.loan.handles },
        gpu: this.#gpu,
        rendezvous: this.#rendezvous.memory,
        drawThreads: contexts.length,
        mailboxes: cullsItself ? undefined : cameras.map(({ mailbox }) => mailbox.memory),
      }));
      return lane;
    });
    await this.#all([...calls, ...before.filter((lane) => !this.#lanes.includes(lane)).map(close)]);
  }

  /** Cull threads need none: a kit's bounds are data. */
  async loadKits(names: readonly string[]): Promise<void> {
    await this.#all(this.#lanes.map(({ thread }) => thread.call("loadKits", kitListUrl()!, names)));
  }

  async skip(frame: Frame): Promise<void> {
    const shared = this.#sharer.share(frame);
    this.#replica.apply(shared);
    await this.#all([
      ...this.#lanes.map(({ thread }) => thread.call("skip", shared)),
      ...this.#cullThreads.map((thread) => thread.call("skip", shared)),
    ]);
  }

  async draw(frame: Frame | undefined, job: FrameJob): Promise<Report> {
    const log: Work[] = [];
    const turn = this.#turn = this.#turn + 1 | 0;
    const shared = frame && timed(log, "apply", () => this.#sharer.share(frame));
    const culled = Promise.all(
      this.#cullThreads.map((thread) => thread.call("cull", shared, turn)),
    );
    const drawn = Promise.all(
      this.#lanes.map(({ thread }) => thread.call("draw", shared, job, turn)),
    );
    try {
      if (shared) timed(log, "apply", () => this.#replica.apply(shared));
      if (this.#model === "DrawThreadPerContext") this.#cull(turn, log);
    } catch (error) {
      this.#fail(error as Error);
    }
    const [cullWork, reports] = await this.#all([culled, drawn]);
    return {
      work: log.concat(...cullWork, ...reports.map(({ work }) => work)),
      items: reports.reduce((sum, { items }) => sum + items, 0),
      triangles: reports.reduce((sum, { triangles }) => sum + triangles, 0),
      results: reports.flatMap(({ results }) => results),
    };
  }

  async swap(): Promise<void> {
    await this.#all(this.#lanes.map(({ thread }) => thread.call("swap")));
  }

  async capture(maxSize: number): Promise<WindowPicture[]> {
    return (await this.#all(this.#lanes.map(({ thread }) => thread.call("capture", maxSize))))
      .flat();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#rendezvous.abandon();
    await Promise.all(this.#lanes.splice(0).map(close));
  }

  get #cullThreads(): Thread<CullService>[] {
    return this.#lanes.flatMap(({ cameras }) => cameras.flatMap(({ thread }) => thread ?? []));
  }

  #cull(turn: number, log: Work[]): void {
    for (const { context: { state }, cameras } of this.#lanes) {
      cameras.forEach(({ mailbox }, viewport) => {
        const cull = () => cullViewport(this.#replica, state, viewport);
        mailbox.send(turn, timed(log, "cull", cull, state.layout.name));
      });
    }
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    this.#rendezvous.abandon();
  }

  /** `Promise.all`, but it rejects with the failure that came first and caused any others. */
  async #all<const T extends readonly unknown[]>(calls: T) {
    const results = await Promise.all(calls).catch((error) =>
      Promise.reject(this.#failure ?? error)
    );
    if (this.#failure) throw this.#failure;
    return results;
  }
}

async function close({ thread, cameras, loan }: Lane): Promise<void> {
  await Promise.all([thread[Symbol.asyncDispose](), ...cameras.map(closeCamera)]);
  loan[Symbol.dispose]();
}

async function closeCamera({ thread }: CullSource): Promise<void> {
  await thread?.[Symbol.asyncDispose]();
}
