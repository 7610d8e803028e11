// What the reader has chosen. All of it is kept in the URL, and everything shown follows from it.

const SIDES = ["left", "right"];
const VIEWS = { code: "Code", cfg: "CFG", dom: "Dominators" };
const RUNS = STAGES.filter((stage) => stage.run);

const oneOf =
  (...values) =>
  (value) =>
    values.includes(value);
const isStage = oneOf(...STAGES.map((stage) => stage.id));
const isView = oneOf(...Object.keys(VIEWS));

/** Each setting's default, and a test of a value from the URL, which anyone may have edited. */
const SETTINGS = {
  function: ["", oneOf(...FUNCTIONS)],
  left: ["source", isStage],
  leftView: ["code", isView],
  right: ["ssa", isStage],
  rightView: [codeOf(SSA, "").pictures.cfg.boxes ? "cfg" : "code", isView],
  diff: ["", oneOf("on")],
  wide: ["", oneOf(...SIDES)],
  idle: ["", oneOf("shown")],
  select: ["", () => true],
  tab: ["selection", oneOf("selection", "machine", "counts")],
  run: ["ssa", oneOf(...RUNS.map((stage) => stage.id))],
  step: ["0", (value) => /^\d+$/.test(value)],
  theme: ["", oneOf("light", "dark")],
};

const state = {};

function readUrl() {
  const given = new URLSearchParams(location.hash.slice(1));
  for (const [key, [fallback, isValid]] of Object.entries(SETTINGS)) {
    state[key] = given.has(key) && isValid(given.get(key)) ? given.get(key) : fallback;
  }
}

function writeUrl() {
  const chosen = Object.entries(state).filter(([key, value]) => value !== SETTINGS[key][0]);
  const hash = String(new URLSearchParams(chosen)).replaceAll("%3A", ":");
  history.replaceState(null, "", hash ? `#${hash}` : location.pathname);
}

let urlTimer;

function update(changes) {
  Object.assign(state, changes);
  render();
  // Some browsers refuse to change the URL as often as a held key repeats.
  clearTimeout(urlTimer);
  urlTimer = setTimeout(writeUrl, 100);
}

const stageOn = (side) => stageById(state[side]);

const viewOn = (side) => (state.diff || stageOn(side) === SOURCE ? "code" : state[`${side}View`]);

/** The stages that did something to the function that is shown. */
const activeStages = () => STAGES.filter((stage) => !isIdle(stage, state.function));

/** The name of a line, row, value or block, as `state.select` holds it. */
const selector = (kind, stage, key) => `${kind}:${stage.id}:${key}`;

/** What is selected, if it exists: a `line`, or a `row`, `value` or `block` of some stage's `code`. */
function currentSelection() {
  const [kind, id, key] = state.select.split(":");
  const stage = stageById(id);
  const code = stage && codeOf(stage, state.function);
  const item = (list, index) => (/^\d+$/.test(key) ? list?.[index] : undefined);
  const isValue = () => code?.parameters.includes(key) || code?.rows.some((row) => row.assigns === key);
  const found =
    (kind === "line" && stage === SOURCE && item(SOURCE_LINES, key - 1)) ||
    (kind === "row" && item(code?.rows, key)) ||
    (kind === "block" && item(code?.blocks, key)) ||
    (kind === "value" && isValue() && key);
  return found ? { kind, stage, code, [kind]: found } : undefined;
}
