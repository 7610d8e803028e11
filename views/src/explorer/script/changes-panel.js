// What the pass on the right did, in its own words, and whether that is proved.

import { DATA, STAGES, codeOf, functionTitle, isFrom, isIdle } from "./data.js";
import { button, html, prose, remark, section, span } from "./dom.js";
import { activeStages, rowSelector, stageBefore, stageOn, state } from "./state.js";

const PROOFS = {
  proved: "This step is proved: on every input, the program does just what it did before.",
  unproved: "No proof of this step was found. That does not mean that it is wrong.",
  untried: "No proof of this step was tried: the program is too large for a page to do that.",
};

export function changesPanel() {
  const stage = stageOn("right");
  if (!stage.isPass) return passList();
  const previous = STAGES[stage.index - 1];
  const name = codeOf(previous, state.function)?.name ?? state.function;
  const title = section(
    [html("code", {}, stage.title), " on ", functionTitle(name)],
    name !== state.function && remark(html("code", {}, state.function), " has been inlined there."),
    remark(`This pass ${stage.summary}.`),
    stage.proof && html("p", { id: "proof", class: "remark", "data-proof": stage.proof }, PROOFS[stage.proof]),
  );

  const own = (stage.remarks.get(name) ?? []).map((one) => item(one, stageBefore(stage), name, "pointAt"));
  const elsewhere = [...stage.remarks].map(([host, remarks]) => {
    const isOnIt = ([row, , callee]) =>
      callee === state.function || (row !== null && isFrom(state.function, codeOf(previous, host).rows[row]));
    const items = host === name ? [] : remarks.filter(isOnIt).map((one) => item(one, previous, host, "select"));
    return items.length > 0 && [html("li", {}, html("h2", {}, `In ${functionTitle(host)}`)), items];
  });
  const silence = isIdle(stage, state.function) ? "It found nothing to do here." : "The diff shows what it did.";
  return [title, own.length === 0 && html("p", {}, silence), html("ul", { id: "remarks" }, own, elsewhere)];
}

/** A remark on the function `name`, whose rows are those of the stage `before`. `@7` is the label of row 7. */
function item([position, sentence], before, name, command) {
  const { rows } = codeOf(before, name);
  const text = span({}, prose(sentence.replace(/@(\d+)/g, (_, mentioned) => rows[mentioned].label)));
  if (position === null) return html("li", {}, html("p", {}, text));
  const target = rowSelector(before, rows[position]);
  const attributes = { class: "plain", "aria-pressed": String(state.select === target) };
  return html("li", {}, button(command, target, attributes, span({ class: "label" }, rows[position].label), text));
}

function passList() {
  const passes = activeStages().filter((stage) => stage.isPass);
  const item = ({ id, title, summary }) =>
    html("li", {}, button("showStep", id, { class: "plain" }, span({}, html("b", {}, title), ` ${summary}`)));
  if (DATA.arePassesLeftOut) return remark("The passes are left out. What they made together is in opt.");
  if (passes.length === 0) return remark("No pass changed this function.");
  return [section("Choose a pass"), html("ul", { id: "remarks" }, passes.map(item))];
}
