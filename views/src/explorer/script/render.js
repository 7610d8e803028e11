// Shows the state.

import { changesPanel } from "./changes-panel.js";
import { countsPanel } from "./counts-panel.js";
import { FUNCTIONS, functionTitle, stageById } from "./data.js";
import { byId, option, remark, replace, revise } from "./dom.js";
import { machinePanel, renderControls } from "./machine-panel.js";
import { renderPanes, takeOver } from "./panes.js";
import { renderPipeline } from "./pipeline.js";
import { placeAfter, replay, stepCount } from "./replay.js";
import { selectionPanel } from "./selection-panel.js";
import { currentSelection, host, state, update } from "./state.js";

const PANELS = {
  selection: selectionPanel,
  changes: changesPanel,
  machine: machinePanel,
  counts: countsPanel,
};

/** The function that the machine was in when it was last shown. */
let machineFunction;

/** A link, an edit or a run that has just been recorded may put the machine in another function. */
function followMachine(machine) {
  const name = machine && placeAfter(machine.stage, machine.count).name;
  if (machine && name !== machineFunction && name !== state.function)
    queueMicrotask(() => update({ function: name, select: "" }));
  machineFunction = name;
}

/** Returns what is in focus, for `marksOf`: the machine or the selection. */
export function render() {
  byId("diff").setAttribute("aria-pressed", Boolean(state.diff));
  for (const tab of byId("tabs").children)
    tab.setAttribute("aria-pressed", tab.dataset.argument === state.tab);

  const [selection, stage] = [currentSelection(), stageById(state.run)];
  const inputFault = ["machine", "counts"].includes(state.tab) && host.inputFault?.();
  const machine = state.tab === "machine" && stage?.run && !inputFault ? replay(stage, stepCount()) : undefined;
  followMachine(machine);
  const focus = machine ? { kind: "machine", machine } : selection;
  renderPanes(focus);
  renderPipeline();
  renderControls(machine);
  const names = ["", ...FUNCTIONS.filter(Boolean)];
  replace(
    byId("function"),
    names.map((name) => option(name, functionTitle(name), { selected: name === state.function })),
  );
  const panel = byId("panel");
  const isNew = takeOver(panel, state.tab, state.tab === "changes" ? state.right : state.select);
  const content = inputFault ? remark(inputFault) : PANELS[state.tab](state.tab === "machine" ? machine : selection);
  (isNew ? replace : revise)(panel, content);
  if (isNew) panel.scrollTo(0, 0);
  return focus;
}
