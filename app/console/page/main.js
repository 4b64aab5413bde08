// @ts-check
/** Keeps the page in step with the wall, for as long as somebody can see the page. */
/** @import { LogLine, State } from "../api_types.ts" */
import { Aligner } from "./aligner.js";
import { actions, get, Refusal } from "./client.js";
import { byId, make, setText } from "./dom.js";
import { showHealth, showNodes } from "./nodes.js";
import { fetchPictures } from "./pictures.js";
import { Room } from "./room.js";
import { listModels, showSwitches } from "./switches.js";
import { screenName } from "./words.js";

/** Milliseconds between looks. */
const INTERVALS = { state: 400, pictures: 800, models: 15_000, least: 100 };
const KEPT_LINES = 500;
/** @type {Record<string, string>} */
const TONES = { FATAL: "bad", WARN: "warn" };

/** @type {State | undefined} */
let state;
let logged = 0;
/** @type {{time: number, frame: number}[]} */
let samples = [];

const showRoom = () => {
  if (state) room.update(state);
};
const aligner = new Aligner(showRoom);
const room = new Room((screen) => aligner.open(screenName(screen)));
new ResizeObserver(showRoom).observe(byId("room"));

/** @param {State} state */
function describeRate({ frame, onDemand }) {
  if (frame === undefined) return "";
  const time = performance.now();
  samples = [...samples.filter((sample) => time - sample.time < 4000), { time, frame }];
  const [first] = samples;
  if (time - first.time < 1000) return "";
  const rate = 1000 * (frame - first.frame) / (time - first.time);
  return rate === 0 && onDemand ? "Idle" : `${rate.toFixed(rate < 10 ? 1 : 0)} frames/s`;
}

async function showLog() {
  /** @type {{lines: LogLine[]}} */
  const { lines } = await (await get(`log?after=${logged}`)).json();
  const log = byId("log");
  const follows = log.scrollHeight - log.scrollTop - log.clientHeight < 20;
  for (const { number, time, level, text } of lines) {
    const line = make("li", {}, make("time", {}, new Date(time).toLocaleTimeString()), text);
    if (level in TONES) line.dataset.tone = TONES[level];
    log.append(line);
    logged = number;
  }
  while (log.childElementCount > KEPT_LINES) log.firstElementChild?.remove();
  if (follows) log.scrollTop = log.scrollHeight;
}

/** @param {boolean} isConnected */
function setConnected(isConnected) {
  for (const part of document.querySelectorAll("main, header button, #unsaved")) {
    part.toggleAttribute("inert", !isConnected);
  }
  if (!isConnected) setText(byId("rate"), "");
}

async function showState() {
  const { ended } = actions;
  /** @type {State} */
  let latest;
  try {
    latest = await (await get("state")).json();
  } catch (error) {
    setConnected(false);
    const isOld = error instanceof Refusal && error.status === 401;
    const advice = "Tessera was restarted: open the new address that it printed";
    return showHealth(isOld ? advice : "No connection to the wall. Trying again…", "bad");
  }
  if (latest.run !== state?.run) [logged, samples] = [0, []];
  state = latest;
  setConnected(true);
  setText(byId("config"), state.config?.split(/[\\/]/).at(-1) ?? "");
  setText(byId("rate"), describeRate(state));
  showNodes(state);
  showRoom();
  // A state from before an action would make the controls jump back for a moment.
  if (actions.started === ended) {
    showSwitches(state);
    aligner.update(state);
  }
  if (state.logged > logged) await showLog();
}

/** @param {number} milliseconds */
function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/**
 * Repeats a job while the page is visible, and returns a function that cuts the wait short.
 * @param {number} interval
 * @param {() => Promise<void>} job
 */
function repeat(interval, job) {
  let wake = () => {};
  (async () => {
    while (true) {
      const woken = new Promise((resolve) => wake = () => resolve(true));
      // A lost connection is shown once, by `showState`.
      if (!document.hidden) await job().catch(console.debug);
      await sleep(INTERVALS.least);
      await Promise.race([woken, sleep(interval - INTERVALS.least)]);
    }
  })();
  document.addEventListener("visibilitychange", () => wake());
  return () => wake();
}

actions.onEnd = repeat(INTERVALS.state, showState);
repeat(INTERVALS.models, listModels);
repeat(INTERVALS.pictures, async () => {
  await fetchPictures();
  room.paint();
  aligner.paint();
});
