// What the pass on the right did, in the compiler's words.

import { codeOf, functionTitle, isIdle } from "./data.js";
import { button, html, prose, remark, section, span } from "./dom.js";
import { activeStages, selector, stageBefore, stageOn, state } from "./state.js";

export function changesPanel() {
  const stage = stageOn("right");
  if (!stage.isPass) return passList();
  const title = section(
    [html("code", {}, stage.title), " on ", functionTitle(state.function)],
    remark(`This pass ${stage.summary}.`),
  );
  if (isIdle(stage, state.function)) return [title, html("p", {}, "It found nothing to do here.")];
  const before = stageBefore(stage);
  const [code, after] = [before, stage].map((one) => codeOf(one, state.function));
  if (code?.name !== after?.name) {
    const fate = after ? `It is now a part of ${functionTitle(after.name)}` : "Nothing calls it";
    return [title, html("p", {}, `${fate}, so the function itself is dropped.`)];
  }
  const item = ([row, sentence]) => {
    const target = selector("row", before, row);
    const text = prose(sentence.replace(/@(\d+)/g, (_, position) => code.rows[position].label));
    const attributes = { class: "plain", "aria-pressed": String(state.select === target) };
    return html(
      "li",
      {},
      button("pointAt", target, attributes, span({ class: "label" }, code.rows[row].label), span({}, text)),
    );
  };
  const remarks = stage.remarks.get(code.name) ?? [];
  return [
    title,
    remarks.length > 0
      ? html("ul", { id: "remarks" }, remarks.map(item))
      : html("p", {}, "The diff shows what it did."),
  ];
}

function passList() {
  const passes = activeStages().filter((stage) => stage.isPass);
  const item = ({ id, title, summary }) =>
    html("li", {}, button("showStep", id, { class: "plain" }, span({}, html("b", {}, title), ` ${summary}`)));
  if (passes.length === 0) return remark("No pass changed this function.");
  return [section("Choose a pass"), html("ul", { id: "remarks" }, passes.map(item))];
}
