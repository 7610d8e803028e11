// Shows the state.

import { changesPanel } from "./changes-panel.js";
import { countsPanel } from "./counts-panel.js";
import { FUNCTIONS, functionTitle, stageById } from "./data.js";
import { byId, option, replace, revise } from "./dom.js";
import { machinePanel, renderControls } from "./machine-panel.js";
import { renderPanes, takeOver } from "./panes.js";
import { renderPipeline } from "./pipeline.js";
import { replay, stepCount } from "./replay.js";
import { selectionPanel } from "./selection-panel.js";
import { currentSelection, state } from "./state.js";

const PANELS = {
  selection: selectionPanel,
  changes: changesPanel,
  machine: machinePanel,
  counts: countsPanel,
};

/** Returns what is in focus, for `marksOf`: the machine or the selection. */
export function render() {
  byId("diff").setAttribute("aria-pressed", Boolean(state.diff));
  for (const tab of byId("tabs").children)
    tab.setAttribute("aria-pressed", tab.dataset.argument === state.tab);

  const [selection, stage] = [currentSelection(), stageById(state.run)];
  const machine = state.tab === "machine" && stage?.run ? replay(stage, stepCount()) : undefined;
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
  (isNew ? replace : revise)(panel, PANELS[state.tab](state.tab === "machine" ? machine : selection));
  if (isNew) panel.scrollTo(0, 0);
  return focus;
}
