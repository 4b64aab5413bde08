// @ts-check
/** Home, pause, patterns, stereo, models and saving. */
/** @import { ModelList, State } from "../api_types.ts" */
import { act, complain, get, post, Refusal, stream } from "./client.js";
import { ask, byId, make, setText, tell, typed } from "./dom.js";
import { changeName, PATTERNS, screenName, someOf, STEREO_MODES } from "./words.js";

const pause = byId("pause");
const stereo = typed("stereo", HTMLSelectElement);
const separation = typed("separation", HTMLInputElement);
const slider = typed("separation-slider", HTMLInputElement);
const swap = typed("swap", HTMLInputElement);
const models = typed("models", HTMLSelectElement);
const open = typed("open", HTMLButtonElement);
const saveButton = typed("save", HTMLButtonElement);

const patterns = Object.entries(PATTERNS).map(([value, [name, title]]) =>
  make("button", { value, title, onclick: () => act("display", { testPattern: value }) }, name)
);
byId("patterns").append(...patterns);

const passive = new Option("One eye for each projector", "passive");
const modes = Object.entries(STEREO_MODES).map(([mode, name]) => new Option(name, mode));
const off = new Option("Off", "");
stereo.onchange = () => {
  const { value } = stereo;
  act("display", value in STEREO_MODES ? { stereoMode: value } : { stereo: value !== off.value });
};
swap.onchange = () => act("display", { swapEyes: swap.checked });
separation.onchange = () => setSeparation(separation.valueAsNumber);
slider.oninput = () => setSeparation(slider.valueAsNumber);

/** @param {number} millimetres */
function setSeparation(millimetres) {
  if (!Number.isFinite(millimetres)) return;
  separation.value = slider.value = `${millimetres}`;
  stream("separation", "display", { eyeSeparation: Number((millimetres / 1000).toFixed(7)) });
}

const scale = typed("scale", HTMLInputElement);
scale.onchange = () => scale.value && act("scale", { scale: scale.valueAsNumber });
byId("scale-fit").onclick = () => act("scale", { scale: "fit" });
byId("scale-true").onclick = () => act("scale", { scale: 1 });

/** @param {State} state */
function showScale({ scale: metres, autoScale }) {
  if (document.activeElement !== scale) scale.value = `${Number(metres.toPrecision(4))}`;
  byId("scale-fit").ariaPressed = `${autoScale}`;
  byId("scale-true").ariaPressed = `${!autoScale && metres === 1}`;
}

const variants = typed("variants", HTMLSelectElement);
variants.onchange = () => act("variant", { variant: variants.value || null });

/** @param {State} state */
function showVariants({ variants: names, variant = "" }) {
  byId("variant-picker").hidden = names.length === 0;
  if (`${[...variants.options].map(({ value }) => value)}` !== `${["", ...names]}`) {
    variants.replaceChildren(
      new Option("Default", ""),
      ...names.map((name) => new Option(name, name)),
    );
  }
  if (variants.value !== variant) variants.value = variant;
}

byId("home").onclick = () => act("home");
pause.onclick = () => act("pause", { paused: pause.ariaPressed !== "true" });

open.onclick = async () => {
  Object.assign(open, { disabled: true, textContent: "Opening…" });
  await post("model", { model: models.value || null }).catch((e) => complain(e, "Not opened"));
  Object.assign(open, { disabled: false, textContent: "Open" });
};

byId("revert").onclick = async () => {
  if (await ask("Take back all changes that are not saved?", "Revert")) await act("revert");
};
saveButton.onclick = () => save(false);

/** @param {boolean} overwrite */
async function save(overwrite) {
  try {
    const { notes } = await post("save", { overwrite });
    tell(["Saved.", ...notes].join(" "), notes.length > 0 ? "warn" : "good");
  } catch (error) {
    if (!(error instanceof Refusal && error.conflicts)) return complain(error, "Not saved");
    const question = `Not saved: ${error.message}. Replace those values with yours? ` +
      "To use the file's instead, cancel and revert.";
    if (await ask(question, "Replace")) await save(true);
  }
}

let listed = "";
/** @type {string | undefined} */
let shownModel;

/** Lists the models anew, since files come and go. */
export async function listModels() {
  const text = await (await get("models")).text();
  if (text === listed) return;
  listed = text;
  /** @type {ModelList} */
  const list = JSON.parse(text);
  const chosen = models.value || shownModel || "";
  models.replaceChildren(
    new Option("The starting scene", ""),
    ...list.models.map((name) => new Option(name, name, false, name === chosen)),
  );
  byId("model-picker").hidden = list.models.length === 0;
  const none = list.models.length === 0 ? "The model folders hold no models." : "";
  setText(byId("model-note"), list.notes.join(" ") || none);
}

/** @param {State} state */
export function showSwitches(state) {
  const { display, passiveStereo, paused, model, unsaved, cannotSave } = state;
  showScale(state);
  showVariants(state);
  pause.ariaPressed = `${paused}`;
  setText(pause, paused ? "Resume" : "Pause");
  for (const button of patterns) button.ariaPressed = `${button.value === display.testPattern}`;
  const offered = passiveStereo ? [passive] : modes;
  if (!stereo.contains(offered[0])) stereo.replaceChildren(off, ...offered);
  const mode = !display.stereo ? off.value : passiveStereo ? passive.value : display.stereoMode;
  if (stereo.value !== mode) stereo.value = mode;
  swap.checked = display.swapEyes;
  const millimetres = `${Number((display.eyeSeparation * 1000).toFixed(4))}`;
  if (document.activeElement !== separation) separation.value = millimetres;
  if (!slider.matches(":active")) slider.value = millimetres;
  if (model !== shownModel) models.value = (shownModel = model) ?? "";

  byId("unsaved").hidden = unsaved.length === 0;
  saveButton.disabled = cannotSave !== undefined;
  const obstacle = cannotSave ? ` They cannot be saved: ${cannotSave}.` : "";
  setText(
    byId("unsaved-summary"),
    `Unsaved changes: ${someOf(unsaved.map(changeName))}.${obstacle}`,
  );
  const values = unsaved.map((change) =>
    `${change.window ? `${screenName(change)} ` : ""}${change.setting}: ${
      JSON.stringify(change.value)
    }`
  );
  setText(byId("unsaved-values"), values.join("\n"));
}
