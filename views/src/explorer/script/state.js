// What the reader has chosen. All of it is kept in the URL, and everything shown follows from it.

import {
  FUNCTIONS,
  SOURCE,
  SOURCE_LINES,
  SSA,
  STAGES,
  codeOf,
  isIdle,
  isLineOf,
  runnableStages,
  stageById,
} from "./data.js";

export const SIDES = ["left", "right"];
export const VIEWS = { code: "Code", cfg: "CFG", dom: "Dominators" };

/** The page around the explorer. The playground has an editor in place of the source. */
export const host = { hasEditor: false, takesKey: () => false, onChange: undefined };

export const oneOf =
  (...values) =>
  (value) =>
    values.includes(value);
const isView = oneOf(...Object.keys(VIEWS));
export const isAnything = () => true;

/** Each setting's default, or a way to find it, and a test of a value: anyone may have edited the URL. */
export const SETTINGS = {
  function: ["", (name) => FUNCTIONS.includes(name)],
  left: ["source", stageById],
  leftView: ["code", isView],
  right: [() => SSA?.id, (id) => stageById(id) && !(host.hasEditor && id === "source")],
  rightView: [() => (SSA && codeOf(SSA, "").pictures?.cfg.boxes ? "cfg" : "code"), isView],
  diff: ["", oneOf("on")],
  wide: ["", oneOf(...SIDES)],
  idle: ["", oneOf("shown")],
  select: ["", isAnything],
  tab: ["selection", oneOf("selection", "changes", "machine", "counts")],
  run: ["ssa", (id) => runnableStages().includes(stageById(id))],
  step: ["0", (value) => /^\d+$/.test(value)],
  theme: ["", oneOf("light", "dark")],
};

/** What was asked for. A stage or a function that an edit takes away is shown again when it comes back. */
let chosen = {};

/** What is shown: each setting as it was chosen, if it can be. */
export const state = {};

export function settle() {
  for (const [key, [fallback, isValid]] of Object.entries(SETTINGS)) {
    const isChosen = chosen[key] !== undefined && isValid(chosen[key]);
    state[key] = isChosen ? chosen[key] : typeof fallback === "function" ? fallback() : fallback;
  }
  document.documentElement.dataset.theme = currentTheme();
}

export const prefersDark = matchMedia("(prefers-color-scheme: dark)");

export const currentTheme = () => state.theme || (prefersDark.matches ? "dark" : "light");

/** The choices, as the part of a URL after `#`, but for those `omitted`. */
export function fragment(omitted = []) {
  const given = Object.entries(chosen).filter(
    ([key, value]) => value !== SETTINGS[key][0] && !omitted.includes(key),
  );
  return String(new URLSearchParams(given)).replaceAll("%3A", ":");
}

/** Replaces every choice by those of a `fragment`. */
export function restore(text) {
  chosen = {};
  update(Object.fromEntries([...new URLSearchParams(text)].filter(([key]) => Object.hasOwn(SETTINGS, key))));
}

let urlTimer;

export function update(changes) {
  Object.assign(chosen, changes);
  settle();
  host.onChange(changes);
  // Some browsers refuse to change the URL as often as a held key repeats.
  clearTimeout(urlTimer);
  urlTimer = setTimeout(() => history.replaceState(history.state, "", `#${fragment()}`), 300);
}

/** The panes that are shown. An editor stands for the source on the left. */
export function visibleSides() {
  if (state.diff) return SIDES;
  if (host.hasEditor && state.left === "source") return ["right"];
  return state.wide ? [state.wide] : SIDES;
}

/** The stages whose analyses are needed to show the choices, and the one whose run is. */
export function focusOfView() {
  const run = state.tab === "machine" ? state.run : undefined;
  const proof = state.tab === "changes" && `${state.right} proof`;
  const stages = ["ssa", SSA?.id, chosen.left, chosen.right, chosen.select?.split(":")[1], run, proof];
  return { stages: [...new Set(stages)].filter((id) => id && id !== "source"), run };
}

export const stageOn = (side) => stageById(state[side]);

export const viewOn = (side) => (state.diff || stageOn(side) === SOURCE ? "code" : state[`${side}View`]);

/** The stages that did something to the function that is shown. */
export const activeStages = () => STAGES.filter((stage) => !isIdle(stage, state.function));

/** The last stage before `stage` that did something to the function that is shown. */
export const stageBefore = (stage) => activeStages().findLast((one) => one.index < stage.index);

/** The name of a line, row, value or block, as `state.select` holds it. */
export const selector = (kind, stage, key) => `${kind}:${stage.id}:${key}`;

/** The name of a row, with its function if that is not the one shown at its stage. */
export function rowSelector(stage, row) {
  const own = selector("row", stage, row.index);
  return row.host === codeOf(stage, state.function)?.name ? own : `${own}:${row.host}`;
}

/** The function to show for a source line: the present one, if the line is its own too. */
export const functionOfLine = (line) => (isLineOf(state.function, line) ? state.function : line.owner);

/** The function to show for what a selector names. */
export function functionOf(target) {
  const [kind, id, key, name] = target.split(":");
  if (kind === "line") return functionOfLine(SOURCE_LINES[key - 1]);
  return name ?? codeOf(stageById(id), state.function).name;
}

/** What is selected, if it exists: a `line`, or a `row`, `value` or `block` of some stage's `code`. */
export function currentSelection() {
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
