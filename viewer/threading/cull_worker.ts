/** A thread that culls for one camera. */
import { setNotifyLevel } from "../../core/base/notify.ts";
import type { Frame } from "../frame/frame.ts";
import { cullViewport } from "../output/cull_viewport.ts";
import type { WindowState } from "../frame/window_state.ts";
import { Replica } from "../frame/replica.ts";
import { ListMailbox } from "./list_mailbox.ts";
import { serve } from "./thread.ts";
import { timed, type Work } from "./work.ts";

const replica = new Replica();
let camera: { window: WindowState; viewport: number; mailbox: ListMailbox };

const service = {
  configure(window: WindowState, viewport: number, mailbox: SharedArrayBuffer): void {
    setNotifyLevel(window.display.notifyLevel);
    camera = { window, viewport, mailbox: new ListMailbox(mailbox) };
  },

  skip(frame: Frame): void {
    replica.apply(frame);
  },

  cull(frame: Frame | undefined, turn: number): Work[] {
    const { window, viewport, mailbox } = camera;
    const log: Work[] = [];
    if (frame) timed(log, "apply", () => replica.apply(frame));
    const cull = () => cullViewport(replica, window, viewport);
    mailbox.send(turn, timed(log, "cull", cull, window.layout.name));
    return log;
  },
};

/** What can be asked of a cull thread. */
export type CullService = typeof service;

serve(service);
