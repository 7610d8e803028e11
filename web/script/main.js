// Starts the playground, and shows its state after each change and each answer of the library.

import { DATA } from "../../views/src/explorer/script/data.js";
import { byId, html, option, prose, replace } from "../../views/src/explorer/script/dom.js";
import { CHOICES, COMMANDS, listen } from "../../views/src/explorer/script/input.js";
import { fragment, host, restore, state } from "../../views/src/explorer/script/state.js";
import { fillControls, showControls } from "./controls.js";
import { allDrafts, currentDraft, draftById, fragmentToOpen, saveDraft } from "./drafts.js";
import { EXAMPLES } from "./examples.js";
import { currentGrade, showGrade } from "./grading.js";
import { loadLibrary } from "./library.js";
import { clearRun } from "./running.js";
import { listenToSplitter } from "./splitter.js";
import { forgetStages, hideStages, showStages } from "./stages.js";
import { showTables } from "./tables.js";
import { EDITORS, showText } from "./texts.js";
import { TEXTS } from "./work.js";

/** Whether the changes under way come from opening some work, and not from the reader. */
let isOpening = false;

/** The fragment that was opened last. */
let opened;

function show(changes) {
  const isEdit = TEXTS.some((text) => text in changes);
  if (!isOpening && Object.keys(changes).length > 0) byId("unsaved").hidden = saveDraft(isEdit);
  if (!isOpening && isEdit) byId("works").value = "";
  if (document.body.dataset.mode !== state.mode) document.body.dataset.mode = state.mode;
  document.body.classList.toggle("has-answer", Boolean(state.answer) || state.text === "answer");
  showControls();

  const grade = state.mode === "check" ? currentGrade() : undefined;
  if (state.mode === "check") showGrade(grade);
  if (state.mode !== "stages") hideStages();
  const isViewReady =
    state.mode === "stages" ? showStages() : state.mode === "tables" ? showTables() : Boolean(grade);
  const areTextsReady = [showText("program"), showText("answer", grade)].every(Boolean);
  document.body.setAttribute("aria-busy", !(isViewReady && areTextsReady));
}

function openWork() {
  const work = fragmentToOpen() ?? EXAMPLES.Programs[0].fragment;
  const given = new URLSearchParams(work);
  for (const text of TEXTS) EDITORS[text].open(given.get(text) ?? "");
  clearRun();
  forgetStages();
  isOpening = true;
  // The reader's choice of light or dark outlasts the work.
  restore(state.theme ? `${work}&theme=${state.theme}` : work);
  isOpening = false;
  opened = work;
  fillWorks();
}

/** The menu of the examples and the reader's own drafts. Each value is a fragment, or the id of a draft. */
function fillWorks() {
  const group = (label, items) => items.length > 0 && html("optgroup", { label }, items);
  const when = (time) => new Date(time).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  replace(
    byId("works"),
    option("", "Examples and my work…", { hidden: "" }),
    option("program=", "A new program"),
    Object.entries(EXAMPLES).map(([label, examples]) =>
      group(
        label,
        examples.map((one) => option(one.fragment, one.title)),
      ),
    ),
    group(
      "My work",
      allDrafts().map(({ id, title, time }) => option(id, `${when(time)}  ${title}`)),
    ),
  );
  // The arrow keys go on from what is open.
  byId("works").value = currentDraft() ?? opened;
  if (!byId("works").value) byId("works").value = "";
}

/** Back leads to the work that was open before. */
CHOICES.work = (value) => {
  const draft = draftById(value);
  history.pushState({ draft: draft?.id }, "", `#${draft?.fragment ?? value}`);
  openWork();
};

COMMANDS.share = async () => {
  const link = new URL(`#${fragment(["theme"])}`, location.href).href;
  byId("link").value = link;
  replace(byId("copied"));
  byId("sharing").showModal();
  byId("link").select();
  // A page that is not served securely has no clipboard.
  const isCopied = await navigator.clipboard?.writeText(link).then(
    () => true,
    () => false,
  );
  replace(byId("copied"), isCopied ? "It is on the clipboard." : "Copy it from here.");
};

function onShortcut(event) {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || state.mode === "check") return;
  event.preventDefault();
  COMMANDS.runOrStop();
}

/** The explorer's keys are plain letters, so they hold only where nothing is typed or picked. */
const takesKey = ({ target, key }) =>
  Boolean(target.closest("#work, #splitter, #top select, dialog:not(#help), input:not(#step)")) ||
  ((state.mode !== "stages" || byId("explorer").hidden || !DATA) && !"?t".includes(key));

async function start() {
  await loadLibrary();
  Object.assign(host, { hasEditor: true, takesKey, onChange: show });
  fillControls();
  listen();
  listenToSplitter();
  addEventListener("keydown", onShortcut);
  addEventListener("popstate", openWork);
  byId("works").addEventListener("focus", fillWorks);
  openWork();
  byId("loading").remove();
}

start().catch((error) => {
  const advice =
    location.protocol === "file:"
      ? "Its folder must come from a web server, such as `python3 -m http.server`."
      : error.message;
  replace(byId("loading"), html("p", { class: "absent" }, "The playground cannot start. ", prose(advice)));
});
