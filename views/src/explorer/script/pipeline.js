// The list of stages. Passes that did nothing to the function fold away.

import { DATA, SOURCE, STAGES, codeOf } from "./data.js";
import { button, byId, html, remark, reveal, revise, span } from "./dom.js";
import { takeOver } from "./panes.js";
import { SETTINGS, SIDES, activeStages, stageOn, state } from "./state.js";

export function renderPipeline() {
  const active = activeStages();
  const isListed = (stage) => state.idle || active.includes(stage) || SIDES.map(stageOn).includes(stage);
  const idleCount = STAGES.length - active.length;
  const items = STAGES.filter(isListed).map((stage) => stageItem(stage, !active.includes(stage)));
  const idle = idleCount === 1 ? "the pass" : `the ${idleCount} passes`;
  const toggle = { id: "fold", "aria-expanded": String(Boolean(state.idle)) };
  revise(
    byId("pipeline"),
    html("h2", {}, "Stage", span({ title: "φs and instructions" }, "size")),
    items,
    DATA.arePassesLeftOut && remark("The passes are left out: their code is more than a page can hold."),
    idleCount > 0 &&
      button("toggleIdle", null, toggle, `${state.idle ? "Hide" : "Show"} ${idle} that changed nothing`),
  );
  if (takeOver(byId("pipeline"), state.right, state.idle))
    reveal(byId("pipeline"), byId("pipeline").querySelectorAll(`[data-argument="right ${state.right}"]`));
}

function stageItem(stage, isIdleHere) {
  const size = stage === SOURCE ? "" : (codeOf(stage, state.function)?.rows.length ?? "–");
  const sides = SIDES.map((side) => {
    const title = `Show ${stage.title} on the ${side}`;
    const attributes = {
      class: "side",
      title,
      "aria-label": title,
      disabled: !SETTINGS[side][1](stage.id),
      "aria-pressed": String(stageOn(side) === stage),
    };
    return button("showStage", `${side} ${stage.id}`, attributes);
  });
  const classes = ["stage", stage.isPass && "pass", isIdleHere && "idle"];
  return html(
    "div",
    { class: classes.filter(Boolean).join(" ") },
    sides,
    button("showStep", stage.id, { class: "plain name", title: stage.summary }, stage.title),
    span({ class: "size" }, size),
  );
}
