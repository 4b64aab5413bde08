/** The HTTP API: the page uses it, and so can show control. */
import { z } from "zod";
import { isConvex, KEYSTONE_FORM } from "../../config/calibration/keystone.ts";
import { ConfigDocument } from "../../config/file/document.ts";
import {
  boolean,
  choice,
  fraction,
  integer,
  number,
  object,
  pair,
  text,
  triple,
  validate,
} from "../../config/file/fields.ts";
import { listOf, show } from "../../config/values/nearest.ts";
import { SETTINGS } from "../../config/settings/table.ts";
import type { ChoiceType } from "../../config/values/value_types.ts";
import { InputError } from "../../core/base/errors.ts";
import { cross, length, normalize, subtract } from "../../core/base/math.ts";
import { SCALE_RANGE } from "../../viewer/view/view.ts";
import { endFlight, flyTo } from "../show/camera_flight.ts";
import type { State } from "./api_types.ts";
import type { Controls } from "./controls.ts";
import { HttpError } from "./http_error.ts";
import type { Log } from "./log.ts";
import { listModels } from "./models.ts";
import { type Call, Content } from "./server.ts";
import { Thumbnails } from "./thumbnails.ts";

/** Checks a body and returns what carries it out, so that a bad one has no effect at all. */
type ConsoleAction = (
  body: ConfigDocument,
  controls: Controls,
) => { id?: string; run: () => unknown };

const REMEMBERED_REQUESTS = 4096;
const requestId = text("a request id", 128).optional();
const worldPoint = triple(number({ min: -1e30, max: 1e30 }), "[x, y, z]");
const corner = pair(number({ min: -1e4, max: 1e4 }), "[x, y] as fractions");

function choiceOf(setting: "testPattern" | "stereoMode"): z.ZodType<string, string> {
  const { values, aliases } = SETTINGS[setting].type as ChoiceType;
  return choice(values, aliases);
}

function action<Shape extends z.ZodRawShape>(
  shape: Shape,
  run: (values: z.output<z.ZodObject<Shape>>, controls: Controls) => unknown,
): ConsoleAction {
  const schema: z.ZodType = object({ ...shape, requestId });
  return (body, controls) => {
    const { requestId: id, ...values } = validate(schema, body) as { requestId?: string };
    return { id, run: () => run(values as z.output<z.ZodObject<Shape>>, controls) };
  };
}

const ACTIONS = new Map(Object.entries<ConsoleAction>({
  display: action({
    testPattern: choiceOf("testPattern").optional(),
    stereo: boolean.optional(),
    stereoMode: choiceOf("stereoMode").optional(),
    eyeSeparation: number({ min: -1e6, max: 1e6 }).optional(),
    swapEyes: boolean.optional(),
  }, (values, controls) => controls.setDisplay(values)),
  correction: action({
    window: text("a window's name"),
    viewport: integer(0, 1024).optional(),
    keystone: z.tuple([corner, corner, corner, corner], "four corners").optional(),
    edgeBlend: z.tuple([fraction, fraction, fraction, fraction], "[left, right, top, bottom]")
      .optional(),
  }, (values, controls) => {
    if (values.keystone && !isConvex(values.keystone)) {
      throw new InputError(`expected ${KEYSTONE_FORM}`, { source: "request", place: "keystone" });
    }
    controls.correct(values);
  }),
  home: action({}, (_, { show }) => {
    for (const view of show.viewer.views) {
      endFlight(view);
      view.home();
    }
  }),
  camera: action({
    eye: worldPoint,
    center: worldPoint,
    up: worldPoint.optional(),
    seconds: number({ min: 0, max: 3600 }).optional(),
  }, ({ eye, center, up = [0, 0, 1] as const, seconds = 0 }, { show }) => {
    const [ahead, source] = [subtract(center, eye), "request"];
    if (length(ahead) < 1e-6) {
      throw new InputError("expected a point apart from the eye", { source, place: "center" });
    }
    if (length(cross(normalize(ahead), normalize(up))) < 1e-6) {
      throw new InputError("expected a direction across the line of sight", {
        source,
        place: "up",
      });
    }
    flyTo(show.viewer.view, { eye, center, up }, seconds);
  }),
  scale: action(
    { scale: z.union([number(SCALE_RANGE), z.literal("fit")], 'metres for one unit, or "fit"') },
    ({ scale }, { show }) => {
      for (const view of show.viewer.views) {
        if (scale === "fit") view.autoScale = true;
        else view.scaleAbout(scale);
      }
    },
  ),
  variant: action(
    { variant: text("a variant's name, or null").nullable() },
    ({ variant }, controls) => controls.showVariant(variant ?? undefined),
  ),
  pause: action({ paused: boolean }, ({ paused }, { show }) => {
    show.viewer.paused = paused;
  }),
  model: action(
    { model: text("a model's name, or null").nullable() },
    ({ model }, controls) => controls.open(model),
  ),
  restart: action({ node: text("a node's name") }, ({ node }, controls) => controls.restart(node)),
  save: action(
    { overwrite: boolean.optional() },
    async ({ overwrite = false }, controls) => ({ notes: await controls.save(overwrite) }),
  ),
  revert: action({}, (_, controls) => controls.revert()),
}));

/** Answers the calls. */
export class Api {
  readonly #queries: ReadonlyMap<string, (query: URLSearchParams) => unknown>;
  /** The latest requests that had an id, oldest first. */
  readonly #answered = new Map<string, { request: string; answer: Promise<unknown> }>();

  constructor(private readonly controls: Controls, log: Log) {
    const { show } = controls;
    const thumbnails = new Thumbnails({
      windowCount: () => show.viewer.layout.nodes.flatMap((node) => node.windows).length,
      capture: (maxSize) => show.thumbnails(maxSize),
    });
    this.#queries = new Map(Object.entries<(query: URLSearchParams) => unknown>({
      state: (): State => ({ ...controls.state, logged: log.latest }),
      log: (query) => ({ lines: log.after(Number(query.get("after")) || 0) }),
      models: () => listModels(show.viewer.layout.modelFolders),
      thumbnails: async () => new Content("application/octet-stream", await thumbnails.take()),
    }));
  }

  /** The answer to a call. It throws an HttpError or InputError to refuse one. */
  async answer({ method, name, query, body }: Call): Promise<unknown> {
    const [look, act] = [this.#queries.get(name), ACTIONS.get(name)];
    if (look && method === "GET") return await look(query);
    if (act && method === "POST") return await this.#act(name, act, body.trim() || "{}");
    if (look || act) throw new HttpError(405, `/api/${name} takes ${look ? "GET" : "POST"}`);
    const names = listOf([...this.#queries.keys(), ...ACTIONS.keys()]);
    throw new HttpError(404, `expected ${names} after /api/, got ${show(name)}`);
  }

  #act(name: string, act: ConsoleAction, body: string): Promise<unknown> {
    const document = ConfigDocument.parse(body, "request", ".");
    const { id, run } = act(document, this.controls);
    if (id === undefined) return this.#carryOut(run);
    const request = JSON.stringify([name, document.value]);
    const earlier = this.#answered.get(id);
    if (earlier?.request === request) return earlier.answer;
    if (earlier) {
      throw new HttpError(409, `the request id ${show(id)} was used for another request`);
    }
    const answer = this.#carryOut(run);
    this.#answered.set(id, { request, answer });
    // What was refused has changed nothing, so it may be tried again.
    answer.catch(() => this.#answered.delete(id));
    if (this.#answered.size > REMEMBERED_REQUESTS) {
      this.#answered.delete(this.#answered.keys().next().value!);
    }
    return answer;
  }

  async #carryOut(run: () => unknown): Promise<unknown> {
    const { viewer } = this.controls.show;
    const result = await run() as object | undefined;
    viewer.view.requestRedraw();
    return { frame: (viewer.frameStamp?.frameNumber ?? -1) + 1, ...result };
  }
}
