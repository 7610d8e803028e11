// Starts the playground, and shows its state after each change and each answer of the library.

import { DATA } from "../../views/src/explorer/script/data.js";
import { byId, html, prose, replace } from "../../views/src/explorer/script/dom.js";
import { CHOICES, COMMANDS, listen, listenToPicture } from "../../views/src/explorer/script/input.js";
import { fragment, host, restore, state } from "../../views/src/explorer/script/state.js";
import { fillControls, showControls } from "./controls.js";
import { draftById, isOvertaken, isUnsaved, saveDraft, workToOpen, writeAddress } from "./drafts.js";
import { EXAMPLES } from "./examples.js";
import { currentGrade, showGrade } from "./grading.js";
import { loadLibrary } from "./library.js";
import { fillMenu, offerAnswer } from "./my-work.js";
import { dismiss } from "./notes.js";
import { clearRun, followState } from "./running.js";
import "./sharing.js";
import { listenToSplitter } from "./splitter.js";
import { forgetStages, hideStages, showStages } from "./stages.js";
import { showTables } from "./tables.js";
import { EDITORS, NOTHING, showText } from "./texts.js";
import { TEXTS, inputFault } from "./work.js";

/** Whether the changes under way come from opening some work, and not from the reader. */
let isOpening = false;

function save(isEdit) {
  saveDraft(isEdit);
  byId("unsaved").hidden = !isUnsaved();
}

function show(changes) {
  const isEdit = TEXTS.some((text) => text in changes);
  if (!isOpening && Object.keys(changes).length > 0) save(isEdit);
  if (!isOpening && isEdit) byId("works").value = "";
  if (document.body.dataset.mode !== state.mode) document.body.dataset.mode = state.mode;
  document.body.classList.toggle("has-answer", Boolean(state.answer) || state.text === "answer");
  for (const text of TEXTS) if (`${text}Language` in changes) dismiss(text, "language");
  showControls();
  followState();

  const grade = state.mode === "check" || state.text === "answer" ? currentGrade() : NOTHING;
  if (state.mode === "check") showGrade(grade);
  if (state.mode !== "stages") hideStages();
  const isViewReady =
    state.mode === "stages" ? showStages() : state.mode === "tables" ? showTables() : Boolean(grade);
  const areTextsReady = [showText("program", NOTHING), showText("answer", grade)].every(Boolean);
  document.body.setAttribute("aria-busy", !(isViewReady && areTextsReady));
}

function openWork() {
  const { link = EXAMPLES.Programs[0].fragment, isOnlyCopy } = workToOpen();
  const given = new URLSearchParams(link);
  for (const text of TEXTS) {
    EDITORS[text].open(given.get(text) ?? "");
    dismiss(text);
  }
  clearRun();
  replace(byId("grade"));
  forgetStages();
  isOpening = true;
  // The reader's choice of light or dark outlasts the work.
  restore(state.theme ? `${link}&theme=${state.theme}` : link);
  isOpening = false;
  byId("unsaved").hidden = true;
  if (isOnlyCopy) save(true);
  fillMenu(link);
  offerAnswer();
}

/** Opens a fragment or the id of a draft. Back leads to the work that was open before. */
CHOICES.work = (value) => {
  const draft = draftById(value);
  writeAddress();
  history.pushState({ draft: draft?.id }, "", `#${draft?.fragment ?? value}`);
  openWork();
};

COMMANDS.openDraft = (...words) => {
  byId("drafts").close();
  CHOICES.work(words.join(" "));
};

/** The browser asks before it leaves work that neither a draft nor the address holds. */
function onLeaving(event) {
  if (isUnsaved() && location.hash !== `#${fragment()}`) event.preventDefault();
}

function onShortcut(event) {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || state.mode === "check") return;
  event.preventDefault();
  COMMANDS.runOrStop();
}

/** The explorer's keys are plain letters, so they hold only where nothing is typed or picked. */
const takesKey = ({ target, key }) =>
  Boolean(target.closest("#work, #check-view, #splitter, #top select, dialog:not(#help), input:not(#step)")) ||
  ((state.mode !== "stages" || byId("explorer").hidden || !DATA) && !"?t".includes(key));

async function start() {
  await loadLibrary();
  Object.assign(host, { hasEditor: true, takesKey, inputFault, onChange: show });
  fillControls();
  listen();
  listenToPicture(byId("picture-body"));
  listenToSplitter();
  addEventListener("keydown", onShortcut);
  addEventListener("popstate", openWork);
  addEventListener("storage", () => isOvertaken() && save(true));
  addEventListener("beforeunload", onLeaving);
  openWork();
  byId("loading").remove();
}

start().catch((error) => {
  const advice = location.protocol === "file:" ? "Its folder must come from a web server." : error.message;
  replace(byId("loading"), html("p", { class: "absent" }, "The playground cannot start. ", prose(advice)));
});
