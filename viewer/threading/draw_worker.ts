/** A thread that draws one window on a device of its own, and culls for it if no other does. */
import { setNotifyLevel } from "../../core/base/notify.ts";
import type { WindowPicture } from "../display.ts";
import type { Frame } from "../frame.ts";
import { openGpu } from "../render/gpu.ts";
import { Replica } from "../replica.ts";
import { Painter } from "../window/painter.ts";
import { ListMailbox } from "./list_mailbox.ts";
import { type Context, GpuLostError, type Job, type Report } from "./pipeline.ts";
import { Rendezvous } from "./rendezvous.ts";
import { reportFailure, serve } from "./thread.ts";

/** A draw thread's place in its pipeline. */
export interface DrawSetup {
  readonly context: Context;
  readonly rendezvous: SharedArrayBuffer;
  readonly drawThreads: number;
  /** One for each viewport; unset if this thread culls. */
  readonly mailboxes?: readonly SharedArrayBuffer[];
}

const replica = new Replica();
let painter: Painter;
let setup: DrawSetup;
let rendezvous: Rendezvous;
let mailboxes: ListMailbox[] | undefined;

const service = {
  async configure(next: DrawSetup): Promise<void> {
    setup = next;
    setNotifyLevel(setup.context.state.display.notifyLevel);
    rendezvous = new Rendezvous(setup.rendezvous);
    mailboxes = setup.mailboxes?.map((memory) => new ListMailbox(memory));
    if (!painter) {
      const gpu = await openGpu();
      gpu.lost.then((reason) => reportFailure(new GpuLostError(reason)));
      painter = new Painter(gpu, replica);
    }
    painter.configure([setup.context]);
  },

  skip(frame: Frame): void {
    replica.apply(frame);
  },

  draw(frame: Frame | undefined, job: Job, turn: number): Promise<Report> {
    const { drawThreads, context } = setup;
    const mail = mailboxes;
    return painter.paint(frame, job, {
      others: drawThreads - 1,
      receiveLists: mail && (() => mail.map((mailbox) => mailbox.receive(turn, rendezvous))),
      meet: () => rendezvous.meet(drawThreads),
      dispatch: (draw) =>
        context.state.display.serializeDrawDispatch ? rendezvous.exclusively(draw) : draw(),
    });
  },

  swap(): Promise<void> {
    return painter.swap();
  },

  capture(maxSize: number): Promise<WindowPicture[]> {
    return painter.capture(maxSize);
  },
};

/** What can be asked of a draw thread. */
export type DrawService = typeof service;

serve(service, () => painter?.[Symbol.dispose]());
