// The explorer, fed by the library after each edit.

import {
  DATA,
  SOURCE,
  SOURCE_LINES,
  firstLineOf,
  isLineOf,
  lineAt,
  setData,
} from "../../views/src/explorer/script/data.js";
import { byId, html, prose, replace } from "../../views/src/explorer/script/dom.js";
import { marksOf } from "../../views/src/explorer/script/marks.js";
import { bodyOn, takeOver } from "../../views/src/explorer/script/panes.js";
import { render } from "../../views/src/explorer/script/render.js";
import {
  SIDES,
  currentSelection,
  focusOfView,
  functionOfLine,
  settle,
  state,
  update,
} from "../../views/src/explorer/script/state.js";
import { Lane } from "./library.js";
import { EDITORS } from "./texts.js";
import { jobOf, languageOf } from "./work.js";

const LANES = { current: new Lane(), lastAccepted: new Lane(), counts: new Lane() };

/** What the explorer has been given, and for which job. While a text has errors, that job stays in view. */
let shown = {};

/** The function and the selection that the editor has last been scrolled to. */
let followed = {};

/** Hidden panes lose their sizes, so they are shown afresh when they come back. */
export const hideStages = () => (shown.view = undefined);

export function forgetStages() {
  [shown, followed] = [{}, {}];
  for (const side of [...SIDES, "diff"]) takeOver(bodyOn(side));
}

/** Returns whether it is up to date. */
export function showStages() {
  const [job, focus] = [jobOf(state.text), focusOfView()];
  const answer = job.text.trim() ? LANES.current.answer({ explore: { job, ...focus } }) : { error: "" };
  if (!answer) return false;
  const isStale = "error" in answer;
  const canFallBack = job.text.trim() && shown.job?.name === job.name;
  const data = isStale
    ? canFallBack && LANES.lastAccepted.answer({ explore: { job: shown.job, ...focus } })
    : answer;
  if (isStale && canFallBack && !data) return false;

  const isEmpty = !data || "error" in data;
  byId("explorer").hidden = isEmpty;
  byId("explorer").classList.toggle("stale", isStale);
  replace(byId("obstacle"), isStale && obstacle(answer.error, isEmpty));
  if (isStale) EDITORS[state.text].setMarks([], []);
  if (isEmpty) return true;
  if (data !== shown.data) {
    shown = { data, job: isStale ? shown.job : job };
    setData(data);
    settle();
    // Choices that the last program did not have may hold for this one.
    return showStages();
  }

  const { line } = currentSelection() ?? {};
  if (line && !isStale && state.tab !== "machine" && functionOfLine(line) !== state.function) {
    queueMicrotask(() => update({ function: functionOfLine(line) }));
    return false;
  }
  if (state.tab === "counts") DATA.counts = LANES.counts.answer({ counts: shown.job });
  // An answer to another question changes nothing here.
  const view = JSON.stringify([state, isStale, Boolean(DATA.counts)]);
  if (view !== shown.view) {
    shown.view = view;
    const inFocus = render();
    if (!isStale) markEditor(inFocus);
  }
  return state.tab !== "counts" || Boolean(DATA.counts);
}

function obstacle(error, isEmpty) {
  if (languageOf(state.text) === "cfg")
    return html(
      "p",
      { class: "absent" },
      "A bare graph has no stages. Look at it under Tables and pictures.",
    );
  const reason = error.split("\n")[0].replace(/^error: /, "");
  if (isEmpty)
    return html(
      "p",
      { class: "absent" },
      reason
        ? ["The stages appear here once this is mended: ", prose(reason)]
        : "The stages appear here as you type.",
    );
  return html("p", { class: "notice" }, "This is the last version that had no error. Now: ", prose(reason));
}

/** The editor stands for the source, so it gets the source's marks. */
function markEditor(focus) {
  const [editor, { spans }] = [EDITORS[state.text], marksOf(SOURCE, focus)];
  const marks = spans.filter(({ mark }) => mark !== "fault");
  const elsewhere = SOURCE_LINES.filter((line) => !isLineOf(state.function, line));
  editor.setMarks(
    marks,
    elsewhere.map((line) => line.number),
  );

  const place = `${state.select} ${state.step}`;
  const line = focus?.line ?? (marks.length > 0 ? lineAt(marks.at(-1).start) : undefined);
  if (line && place !== followed.place) editor.scrollTo(line.number, "nearest");
  else if (!line && state.function !== followed.name)
    editor.scrollTo(firstLineOf(state.function).number, "start");
  followed = { place, name: state.function };
}
