// The two stages side by side, or their diff. A body is built again only when it shows something else.

const bodyOn = (side) => byId(`${side}-body`);

const visibleSides = () => (state.wide && !state.diff ? [state.wide] : SIDES);

function renderPanes(focus) {
  byId("panes").className = state.diff ? "diff" : state.wide && `only-${state.wide}`;
  for (const side of SIDES) replace(byId(`${side}-head`), paneHead(side));
  if (state.diff) renderDiff(focus);
  else for (const side of visibleSides()) renderPane(side, focus);
}

function paneHead(side) {
  const stage = stageOn(side);
  const active = activeStages();
  const options = STAGES.filter((one) => one === stage || active.includes(one)).map((one) =>
    html("option", { value: one.id, selected: one === stage }, one.isPass ? `after ${one.title}` : one.title),
  );
  const views = Object.entries(VIEWS).map(([view, title]) =>
    button("showView", `${side} ${view}`, { "aria-pressed": String(view === viewOn(side)) }, title),
  );
  const host = codeOf(stage, state.function)?.name;
  const widen = { class: "plain", title: "The whole width", "aria-pressed": String(state.wide === side) };
  return [
    html("select", { "data-choose": side, "aria-label": `The ${side} stage` }, options),
    span(
      { class: "summary host" },
      host !== undefined && host !== state.function && `in ${functionTitle(host)}`,
    ),
    stage !== SOURCE && html("div", { class: "segments" }, views),
    !state.diff && button("toggleWide", side, widen, "↔"),
  ];
}

/** Whether `body` showed something other than `content` until now. */
function takeOver(body, ...content) {
  const before = body.dataset.content;
  body.dataset.content = content.join(" ");
  return before !== body.dataset.content;
}

function renderPane(side, focus) {
  const [body, stage, view] = [bodyOn(side), stageOn(side), viewOn(side)];
  const code = codeOf(stage, state.function);
  if (takeOver(body, stage.id, view, code?.name ?? state.function, state.wide)) {
    const gone = html(
      "p",
      { class: "absent" },
      `By this stage nothing calls ${state.function}, and it is gone.`,
    );
    replace(
      body,
      stage === SOURCE ? sourceListing() : !code ? gone : view === "code" ? listing(code) : graph(code, view),
    );
    replace(byId(`${side}-foot`), paneFoot(side, stage));
    body.dataset.side = side;
    body.scrollTo(0, 0);
    fit(body, false);
    if (stage === SOURCE) reveal(body, body.querySelectorAll(`[data-line="${firstLine(state.function)}"]`));
  }
  reveal(body, applyMarks(body, stage, marksOf(stage, focus)));
}

const firstLine = (name) => codeOf(SSA, name).rows[0].spans[0].line;

const summaryOf = (stage) => span({ class: "summary", title: stage.summary }, stage.summary);

function paneFoot(side, stage) {
  if (!bodyOn(side).querySelector("svg")) return summaryOf(stage);
  const key = graphKey(bodyOn(side));
  const zooms = [
    button("zoomOut", side, { "aria-label": "Zoom out" }, "−"),
    button("zoomToFit", side, { title: "Show all of it" }, "Fit"),
    button("zoomIn", side, { "aria-label": "Zoom in" }, "+"),
  ];
  const meaning = viewOn(side) === "dom" ? "each block is below its immediate dominator" : key;
  return [span({ class: "summary" }, meaning), html("div", { class: "segments" }, zooms)];
}

function renderDiff(focus) {
  const body = byId("diff-body");
  // The feet are the panes' own, so those must be built again after a diff.
  for (const side of SIDES) takeOver(bodyOn(side));
  const isNew = takeOver(body, state.left, state.right, state.function);
  if (isNew) {
    const lines = diffOf(stageOn("left"), stageOn("right"), state.function);
    replace(
      body,
      SIDES.map((side) => diffColumn(lines, side, stageOn(side))),
    );
    body.scrollTo(0, 0);
    reveal(body, changesInDiff().slice(0, 1));
  }
  const tally = ["removed", "added", "changed"].map((change) => {
    const count = body.firstChild.querySelectorAll(`[data-change="${change}"]`).length;
    return count > 0 && span({ class: "tally", "data-change": change }, `${count} ${change}`);
  });
  const isCompared = !SIDES.map(stageOn).includes(SOURCE);
  const remark = isCompared ? "no difference, labels aside" : "each line beside what it became";
  const next = tally.some(Boolean) && button("nextChange", null, { title: "The next change (n)" }, "Next");
  replace(byId("left-foot"), span({ class: "summary" }, next ? tally : remark), next);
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
function showNextChange() {
  const body = byId("diff-body");
  const tops = changesInDiff().map((line) => line.offsetTop - 40);
  const isAtEnd = body.scrollTop + body.clientHeight >= body.scrollHeight - 1;
  body.scrollTop = (isAtEnd ? undefined : tops.find((top) => top > body.scrollTop + 1)) ?? tops[0] ?? 0;
}
