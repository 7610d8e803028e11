// @ts-check
// The menu of examples and drafts, and the dialog in which drafts are named and deleted.

import { button, html, option, remark, replace, span } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { fragment } from "../../views/src/explorer/script/state.js";
import * as drafts from "./drafts.js";
import { EXAMPLES } from "./examples.js";
import { note } from "./notes.js";
import { part, work } from "./page.js";

/** @typedef {import("./drafts.js").Draft} Draft */

const MENU = part("#works", HTMLSelectElement);

/**
 * The drafts that the dialog lists. One that is deleted stays here until it closes, and can be put back.
 * @type {Draft[]}
 */
let listed = [];

/** @param {Draft} draft */
const when = ({ time }) => new Date(time).toLocaleString([], { dateStyle: "short", timeStyle: "short" });

/** @type {(draft: Draft, key: string) => string} */
const settingOf = (draft, key) => new URLSearchParams(draft.fragment).get(key) ?? "";

/** The link that was opened last, which may be an example. */
let opened = "";

/** Whether the texts are those of an example, as they came. */
function isExample() {
  const texts = drafts.textsOf(fragment());
  return Object.values(EXAMPLES).some((group) => group.some((one) => drafts.textsOf(one.fragment) === texts));
}

/** Each value is a fragment, or the id of a draft. */
export function fillMenu(link = opened) {
  opened = link;
  /** @type {(label: string, items: Element[]) => Element | false} */
  const group = (label, items) => items.length > 0 && html("optgroup", { label }, items);
  const examples = Object.entries(EXAMPLES).map(([label, items]) =>
    group(
      label,
      items.map((one) => option(one.fragment, one.title)),
    ),
  );
  const own = drafts.allDrafts().map((one) => option(one.id, `${when(one)}  ${one.name || one.title}`));
  replace(
    MENU,
    option("", "Examples and my work…", { hidden: "", disabled: "" }),
    option("program=", "A new program"),
    examples,
    group("My work", own),
  );
  // The arrow keys go on from what is open.
  MENU.value = drafts.currentDraft()?.id ?? (isExample() ? opened : "");
  if (!MENU.value) MENU.value = "";
}

/**
 * Keeps the work as it is, before the text `replaced` is.
 * @param {import("./page.js").TextName} replaced
 */
export function keepWork(replaced) {
  if (!drafts.currentDraft() && isExample()) return;
  const where = drafts.leaveDraft()
    ? ["is kept in ", button("showDrafts", null, {}, "My work")]
    : "could not be stored. The browser's Back button leads to it.";
  note(replaced, "kept", "The text that was here ", where);
}

/** If an exercise has been opened afresh, offers the latest answer to the same task. */
export function offerAnswer() {
  if (work.mode !== "check" || drafts.currentDraft() || drafts.isUnsaved()) return;
  const started = drafts.allDrafts().find((draft) => {
    const answer = settingOf(draft, "answer");
    const isSameKind = !work.as || [work.as, ""].includes(settingOf(draft, "as"));
    return (
      settingOf(draft, "program") === work.program && isSameKind && answer.trim() && answer !== work.answer
    );
  });
  if (!started) return;
  const resume = button("openDraft", started.id, { id: "resume" }, "Go on with it");
  note("answer", "started", `You started an answer to this task (${when(started)}). `, resume);
}

/** @param {Draft} listedDraft */
function draftRow(listedDraft) {
  const draft = drafts.draftById(listedDraft.id);
  const { id, name, title } = draft ?? listedDraft;
  if (!draft)
    return html("li", {}, span({}, `“${name || title}” is deleted.`), button("toggleDraft", id, {}, "Undo"));
  const field = html("input", { value: name, placeholder: title, "aria-label": "Name", maxlength: 80 });
  field.oninput = () => {
    const latest = drafts.draftById(id);
    const isNamed = latest !== undefined && drafts.store({ ...latest, name: field.value.trim() });
    replace(part("#drafts-fault"), !isNamed && "This browser could not store the name.");
  };
  const size = (/** @type {string} */ text) => {
    const lines = settingOf(draft, text).split("\n").filter(Boolean).length;
    return lines > 0 && `${lines}-line ${text}`;
  };
  const facts = [
    when(draft),
    size("program"),
    size("answer"),
    id === drafts.currentDraft()?.id && "open now",
  ];
  return html(
    "li",
    {},
    field,
    button("openDraft", id, {}, "Open"),
    button("toggleDraft", id, {}, "Delete"),
    remark(facts.filter(Boolean).join(" · ")),
  );
}

function listDrafts() {
  replace(part("#drafts-list"), listed.length > 0 ? listed.map(draftRow) : remark("Nothing is kept yet."));
}

Object.assign(COMMANDS, {
  showDrafts() {
    listed = drafts.allDrafts();
    listDrafts();
    replace(part("#drafts-fault"));
    part("#drafts", HTMLDialogElement).showModal();
  },

  /** Deletes a draft, or puts it back. */
  toggleDraft(/** @type {string[]} */ ...words) {
    const id = words.join(" ");
    const [position, stored] = [listed.findIndex((draft) => draft.id === id), drafts.draftById(id)];
    if (stored) {
      listed[position] = stored;
      drafts.remove(id);
    }
    const isDone = stored !== undefined || drafts.store(listed[position]);
    replace(part("#drafts-fault"), !isDone && "This browser has no room to put it back.");
    listDrafts();
  },
});

MENU.addEventListener("focus", () => fillMenu());
part("#drafts").addEventListener("close", () => fillMenu());
