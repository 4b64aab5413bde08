// @ts-check
/** The table of nodes, and the verdict on them in the header. */
/** @import { NodeReport, State } from "../api_types.ts" */
import { act } from "./client.js";
import { ask, byId, make, setText } from "./dom.js";
import { someOf, STATES } from "./words.js";

/** @param {number | undefined} time */
function milliseconds(time) {
  return time === undefined ? "–" : `${time.toFixed(time < 100 ? 1 : 0)} ms`;
}

/** @param {NodeReport} report */
function detailOf({ state, transfer, lastLost, restarts }) {
  if (transfer) return `fetching data, ${Math.floor(100 * transfer.sent / transfer.total)}%`;
  if (state !== "running" && lastLost) return lastLost.reason;
  return restarts === 0 ? "" : `restarted ${restarts === 1 ? "once" : `${restarts} times`}`;
}

/**
 * Rows are kept and updated, since a button that is replaced under a finger loses the tap.
 * @param {string} node
 */
function makeRow(node) {
  const [host, detail] = [make("small"), make("small")];
  const state = make("span", { className: "state" });
  const times = [0, 1, 2].map(() => make("td", { className: "time" }));
  const restart = make("button", { ariaLabel: `Restart ${node}` }, "Restart");
  restart.onclick = async () => {
    const question = `Restart ${node}? Its screens go dark until it is back. The others go on.`;
    if (await ask(question, "Restart")) await act("restart", { node });
  };
  const cells = [
    make("td", {}, node, host),
    make("td", {}, state, detail),
    ...times,
  ];
  const element = make("tr", {}, ...cells, make("td", {}, restart));
  /** @type {(report: NodeReport, all: State) => void} */
  const update = (report, { slowest, clustered }) => {
    const { word, tone } = STATES[report.state];
    element.dataset.tone = node === slowest ? "warn" : tone;
    setText(host, [report.host, report.gpu].filter(Boolean).join(" · "));
    setText(state, node === slowest ? "Slowest" : word);
    setText(detail, detailOf(report));
    [report.frameTime, report.barrierTime, report.skew]
      .forEach((time, i) => setText(times[i], milliseconds(time)));
    restart.hidden = !clustered;
  };
  return { node, element, update };
}

/** @type {ReturnType<typeof makeRow>[]} */
let rows = [];

/**
 * @param {string} text
 * @param {string} tone
 */
export function showHealth(text, tone) {
  setText(byId("health"), text);
  byId("health").dataset.tone = tone;
}

/** @param {State} state */
export function showNodes(state) {
  const { nodes, slowest } = state;
  if (rows.length !== nodes.length || rows.some(({ node }, i) => node !== nodes[i].node)) {
    rows = nodes.map(({ node }) => makeRow(node));
    byId("nodes").replaceChildren(...rows.map(({ element }) => element));
  }
  rows.forEach((row, i) => row.update(nodes[i], state));

  const delay = milliseconds(nodes.find(({ node }) => node === slowest)?.holdsBack);
  const even = nodes.length > 1 ? "No node holds the others back." : "";
  setText(
    byId("slowest"),
    slowest ? `${slowest} holds the others back by ${delay} a frame.` : even,
  );
  byId("slowest").dataset.tone = slowest ? "warn" : "good";

  for (const kind of /** @type {const} */ (["lost", "waiting", "lagging", "joining"])) {
    const names = nodes.filter((node) => node.state === kind).map(({ node }) => node);
    if (names.length === 0) continue;
    return showHealth(`${STATES[kind].word}: ${someOf(names)}`, STATES[kind].tone);
  }
  showHealth(
    ["Running", "Both nodes running"][nodes.length - 1] ?? `All ${nodes.length} nodes running`,
    "good",
  );
}
