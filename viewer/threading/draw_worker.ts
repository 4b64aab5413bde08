/** A thread that draws one window on a device of its own, and culls for it if no other does. */
import { setNotifyLevel } from "../../core/base/notify.ts";
import type { WindowPicture } from "../frame/display.ts";
import type { Frame } from "../frame/frame.ts";
import { openGpu } from "../render/gpu/gpu.ts";
import { Replica } from "../frame/replica.ts";
import { ContextRenderer } from "./context_renderer.ts";
import { ListMailbox } from "./list_mailbox.ts";
import { type FrameJob, GpuLostError, type Report } from "./frame_runner.ts";
import type { ContextHandle } from "../window/window_set.ts";
import { loadDrawings } from "./needed_kits.ts";
import { Rendezvous } from "./rendezvous.ts";
import { reportFailure, serve } from "./thread.ts";

/** A draw thread's place in its runner. */
export interface DrawSetup {
  readonly context: ContextHandle;
  /** The name of the GPU to open; unset for the fastest. */
  readonly gpu?: string;
  readonly rendezvous: SharedArrayBuffer;
  readonly drawThreads: number;
  /** One for each viewport; unset if this thread culls. */
  readonly mailboxes?: readonly SharedArrayBuffer[];
}

const replica = new Replica();
let renderer: ContextRenderer;
let setup: DrawSetup;
let rendezvous: Rendezvous;
let mailboxes: ListMailbox[] | undefined;

const service = {
  async configure(next: DrawSetup): Promise<void> {
    setup = next;
    setNotifyLevel(setup.context.state.display.notifyLevel);
    rendezvous = new Rendezvous(setup.rendezvous);
    mailboxes = setup.mailboxes?.map((memory) => new ListMailbox(memory));
    if (!renderer) {
      const gpu = await openGpu(setup.gpu);
      gpu.lost.then((reason) => reportFailure(new GpuLostError(reason)));
      renderer = new ContextRenderer(gpu, replica);
    }
    renderer.configure([setup.context]);
  },

  /** `list` is this process's own list of kits. */
  async loadKits(list: string, names: readonly string[]): Promise<void> {
    await import(list);
    await loadDrawings(names);
  },

  skip(frame: Frame): void {
    replica.apply(frame);
  },

  draw(frame: Frame | undefined, job: FrameJob, turn: number): Promise<Report> {
    const { drawThreads, context } = setup;
    const mail = mailboxes;
    return renderer.render(frame, job, {
      others: drawThreads - 1,
      receiveLists: mail && (() => mail.map((mailbox) => mailbox.receive(turn, rendezvous))),
      meet: () => rendezvous.meet(drawThreads),
      dispatch: (draw) =>
        context.state.display.serializeDrawDispatch ? rendezvous.exclusively(draw) : draw(),
    });
  },

  swap(): Promise<void> {
    return renderer.swap();
  },

  capture(maxSize: number): Promise<WindowPicture[]> {
    return renderer.capture(maxSize);
  },
};

/** What can be asked of a draw thread. */
export type DrawService = typeof service;

serve(service, () => renderer?.[Symbol.dispose]());
