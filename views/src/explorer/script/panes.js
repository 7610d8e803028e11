// The two stages side by side, or their diff. A body is built again only when it shows something else.

import { DATA, SOURCE, STAGES, codeOf, firstLineOf, functionTitle, placesOf } from "./data.js";
import { diffOf } from "./diff.js";
import { button, byId, html, option, replace, reveal, revise, span } from "./dom.js";
import { fit, graph, graphKey, pictureIn, roomIn, scale } from "./graph.js";
import { diffColumn, listing, sourceListing } from "./listing.js";
import { applyMarks, marksOf } from "./marks.js";
import { SETTINGS, SIDES, VIEWS, activeStages, stageOn, state, viewOn, visibleSides } from "./state.js";

export const bodyOn = (side) => byId(`${side}-body`);

export function renderPanes(focus) {
  byId("panes").className = state.diff
    ? "diff"
    : visibleSides().length === 1
      ? `only-${visibleSides()[0]}`
      : "both";
  if (state.diff) renderDiff(focus);
  else for (const side of visibleSides()) renderPane(side, focus);
  for (const side of visibleSides()) replace(byId(`${side}-head`), paneHead(side));
}

function paneHead(side) {
  const stage = stageOn(side);
  const active = activeStages();
  const isOffered = (one) => one === stage || (active.includes(one) && SETTINGS[side][1](one.id));
  const options = STAGES.filter(isOffered).map((one) =>
    option(one.id, one.isPass ? `after ${one.title}` : one.title, { selected: one === stage }),
  );
  const views = Object.entries(VIEWS).map(([view, title]) =>
    button("showView", `${side} ${view}`, { "aria-pressed": String(view === viewOn(side)) }, title),
  );
  const caller = codeOf(stage, state.function)?.name;
  const widen = { class: "plain", title: "The whole width", "aria-pressed": String(state.wide === side) };
  return [
    html("select", { "data-choose": side, "aria-label": `The ${side} stage` }, options),
    span(
      { class: "summary host" },
      caller !== undefined && caller !== state.function && `in ${functionTitle(caller)}`,
    ),
    stage !== SOURCE && html("div", { class: "segments" }, views),
    (state.wide || byId("panes").className === "both") &&
      !state.diff &&
      button("toggleWide", side, widen, "↔"),
  ];
}

/** Whether `body` showed something other than `content` until now. */
export function takeOver(body, ...content) {
  const before = body.dataset.content;
  body.dataset.content = content.join(" ");
  return before !== body.dataset.content;
}

/** The data from which each body was last built. */
const builtFrom = new WeakMap();

/** Builds `body` again if it is `isNew` or the program is. After an edit it stays scrolled as it was. */
function rebuild(body, isNew, content) {
  if (!isNew && builtFrom.get(body) === DATA) return false;
  builtFrom.set(body, DATA);
  // Measuring while the old content stands costs no layout.
  const room = roomIn(body);
  const fresh = content(room);
  if (fresh.matches?.("svg")) scale(fresh, room, isNew ? "" : body.dataset.zoom);
  (isNew ? replace : revise)(body, fresh);
  if (isNew) body.scrollTo(0, 0);
  return true;
}

function renderPane(side, focus) {
  const [body, stage, view] = [bodyOn(side), stageOn(side), viewOn(side)];
  const code = codeOf(stage, state.function);
  const name = placesOf(stage, state.function).length === 1 ? code.name : `*${state.function}`;
  const isNew = takeOver(body, stage.id, view, name, byId("panes").className);
  const scrolled = isNew && body.scrollTop;
  const content = (room) => {
    if (stage === SOURCE) return sourceListing();
    if (code) return view === "code" ? listing(code, stage) : graph(code, view, room);
    return html("p", { class: "absent" }, `By this stage nothing calls ${state.function}, and it is gone.`);
  };
  Object.assign(body.dataset, { side, view });
  rebuild(body, isNew, content);
  if (isNew) fit(body, false);
  // A click on a line of another function must not move that line away.
  if (isNew && stage === SOURCE) {
    const line = focus?.line ? undefined : firstLineOf(state.function);
    body.scrollTop = line ? body.querySelector(`[data-line="${line.number}"]`).offsetTop : scrolled;
  }
  reveal(body, applyMarks(body, stage, marksOf(stage, focus)));
  revise(byId(`${side}-foot`), paneFoot(side, stage, focus));
}

const summaryOf = (stage) => span({ class: "summary", title: stage.summary }, stage.summary);

/** What the marks on a graph and its tree say. */
function frontierOf(stage, focus) {
  if (!focus?.block?.frontier || focus.stage !== stage) return "Click a block for its frontier.";
  const names = focus.block.frontier.map((index) => focus.code.blocks[index].name);
  const swatch = span({ class: "swatch", "data-mark": "frontier" });
  return span({ class: "frontier" }, swatch, `DF(${focus.block.name}) = {${names.join(", ")}}`);
}

function paneFoot(side, stage, focus) {
  if (!pictureIn(bodyOn(side))) return summaryOf(stage);
  const zooms = [
    button("zoomOut", side, { "aria-label": "Zoom out" }, "−"),
    button("zoomToFit", side, { title: "Show all of it" }, "Fit"),
    button("zoomIn", side, { "aria-label": "Zoom in" }, "+"),
  ];
  const meaning = viewOn(side) === "dom" ? frontierOf(stage, focus) : graphKey(bodyOn(side));
  const { scrollHeight, clientHeight, scrollWidth, clientWidth } = bodyOn(side);
  const isCutOff = viewOn(side) === "cfg" && (scrollHeight > clientHeight || scrollWidth > clientWidth);
  const whole = isCutOff && button("showView", `${side} dom`, { title: "With its dominator tree" }, "Whole graph");
  return [span({ class: "summary" }, meaning), whole, html("div", { class: "segments" }, zooms)];
}

function renderDiff(focus) {
  const body = byId("diff-body");
  // The feet are the panes' own, so those must be built again after a diff.
  for (const side of SIDES) takeOver(bodyOn(side));
  const isNew = takeOver(body, state.left, state.right, state.function);
  rebuild(body, isNew, () => {
    const lines = diffOf(stageOn("left"), stageOn("right"), state.function);
    return SIDES.map((side) => diffColumn(lines, side, stageOn(side)));
  });
  if (isNew) reveal(body, changesInDiff().slice(0, 1));
  const tally = ["removed", "added", "changed"].map((change) => {
    const count = body.firstChild.querySelectorAll(`[data-change="${change}"]`).length;
    return count > 0 && span({ class: "tally", "data-change": change }, `${count} ${change}`);
  });
  const isCompared = !SIDES.map(stageOn).includes(SOURCE);
  const meaning = isCompared ? "no difference, labels aside" : "each line beside what it became";
  const next = tally.some(Boolean) && button("nextChange", null, { title: "The next change (n)" }, "Next");
  replace(byId("left-foot"), span({ class: "summary" }, next ? tally : meaning), next);
  replace(byId("right-foot"), summaryOf(stageOn("right")));
  const marked = SIDES.map((side, at) =>
    applyMarks(body.children[at], stageOn(side), marksOf(stageOn(side), focus)),
  );
  reveal(body, marked.flat());
}

/** The first line of each stretch of changes. */
const changesInDiff = () =>
  [...byId("diff-body").firstChild.children].filter(
    (line) => line.dataset.change !== "same" && (line.previousSibling?.dataset.change ?? "same") === "same",
  );

/** Brings the next stretch of changes to the top, or the first after the last. */
export function showNextChange() {
  const body = byId("diff-body");
  const tops = changesInDiff().map((line) => line.offsetTop - 40);
  const isAtEnd = body.scrollTop + body.clientHeight >= body.scrollHeight - 1;
  body.scrollTop = (isAtEnd ? undefined : tops.find((top) => top > body.scrollTop + 1)) ?? tops[0] ?? 0;
}
