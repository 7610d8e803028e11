// @ts-check
// Keeps the work in the browser. An example or a link becomes a draft of its own with its first edit, so
// opening one replaces nothing.
//
// A tab has its work twice: in a draft, at once, and in its address, a moment later. The draft is believed
// only if this tab was the last to write it, and succeeded. Its entry in the browser's history says so.

import { fragment } from "../../views/src/explorer/script/state.js";
import { work } from "./page.js";
import { TEXTS } from "./work.js";

/**
 * This is a stored format: a new field must be optional.
 * @typedef {object} Draft
 * @property {string} id its key in the storage
 * @property {string} fragment the work, as a link has it
 * @property {string} title its first words
 * @property {number} time of its last edit
 * @property {string} [name] what the reader calls it
 * @property {string} [writer] the tab that wrote it last
 */

/** @typedef {{ draft?: string, writer?: string, isUnsaved?: boolean }} Entry */

const PREFIX = "simpc draft ";

/** @returns {Entry} */
const entry = () => history.state ?? {};

const randomName = () => Math.random().toString(36).slice(2);

// Chromium forgets the entry if the address changes while a reload is under way, so the tab keeps a copy.
const COPY = "simpc entry";
addEventListener("pagehide", () => attempt(() => sessionStorage.setItem(COPY, JSON.stringify(entry()))));
const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
if (arrival?.type === "reload" && !history.state)
  attempt(() => history.replaceState(JSON.parse(sessionStorage.getItem(COPY) ?? "null"), ""));

const THIS_TAB = entry().writer ?? randomName();

/** The texts of this tab's draft when it last read or wrote it. */
let knownTexts = "";

/**
 * Gives what `action` does, or nothing if the browser refuses. It may refuse any use of its storage, and
 * changes to its history that come too fast.
 * @template Result
 * @param {() => Result} action
 */
function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** @param {string} link a fragment */
export const textsOf = (link) => JSON.stringify(TEXTS.map((text) => new URLSearchParams(link).get(text) ?? ""));

/** @returns {Draft | undefined} */
export const draftById = (id = "") => attempt(() => JSON.parse(localStorage.getItem(id) ?? "")) ?? undefined;

export const currentDraft = () => draftById(entry().draft);

/** Whether the browser has refused to store this tab's work. */
export const isUnsaved = () => Boolean(entry().isUnsaved);

/** The latest is first. */
export const allDrafts = () =>
  (attempt(() => Object.keys(localStorage)) ?? [])
    .filter((id) => id.startsWith(PREFIX))
    .flatMap((id) => draftById(id) ?? [])
    .filter((draft) => draft.fragment !== undefined)
    .sort((one, other) => other.time - one.time);

/**
 * Returns whether the browser took it.
 * @param {Draft} draft
 */
export const store = (draft) =>
  attempt(() => {
    localStorage.setItem(draft.id, JSON.stringify(draft));
    return true;
  }) ?? false;

/** @param {string} id */
export const remove = (id) => attempt(() => localStorage.removeItem(id));

/** Brings the address up to date at once. */
export const writeAddress = (next = entry()) => attempt(() => history.replaceState(next, "", `#${fragment()}`));

/**
 * The `link` to the work that this tab should show: its draft, or its address, or else the latest draft.
 * `isOnlyCopy` says that it was edited here, and that no draft has it.
 */
export function workToOpen() {
  const address = location.hash.slice(1);
  const hasWork = TEXTS.some((text) => new URLSearchParams(address).has(text));
  const own = currentDraft();
  const draft = own ?? (hasWork ? undefined : allDrafts()[0]);
  const isLastWriter = own !== undefined && own.writer === entry().writer;
  const link = hasWork && (isUnsaved() || !isLastWriter) ? address : draft?.fragment;
  const isStored = draft !== undefined && textsOf(draft.fragment) === textsOf(link ?? "");
  knownTexts = draft && (isStored || isLastWriter) ? textsOf(draft.fragment) : "";
  const isOnlyCopy = !isStored && (own !== undefined || isUnsaved());
  history.replaceState({ draft: draft?.id, writer: entry().writer }, "");
  return { link, isOnlyCopy };
}

/**
 * Saves the work, if it has been edited now or before.
 * @param {boolean} isEdit
 */
export function saveDraft(isEdit) {
  const old = currentDraft();
  // Another tab may have changed the draft, and then each keeps its own.
  const isOwn = old !== undefined && textsOf(old.fragment) === knownTexts;
  if (!isEdit && !isOwn && !isUnsaved()) return;
  /** @type {Draft} */
  const draft = {
    id: isOwn ? old.id : PREFIX + randomName(),
    fragment: fragment(),
    title: `${work.program}\n${work.answer}`.match(/[^\s/].{0,39}/)?.[0] ?? "",
    time: isOwn && !isEdit ? old.time : Date.now(),
    name: old?.name,
    writer: THIS_TAB,
  };
  const isEmpty = !draft.name && TEXTS.every((text) => !work[text].trim());
  if (isEmpty) remove(draft.id);
  const isSaved = isEmpty || store(draft);
  if (isSaved) knownTexts = textsOf(draft.fragment);
  const next = { draft: draft.id, writer: THIS_TAB, isUnsaved: !isSaved };
  if (!isSaved || JSON.stringify(next) !== JSON.stringify(entry())) writeAddress(next);
}

/** Leaves the work as it is in a draft and in the history, so that the next edit starts another draft. */
export function leaveDraft() {
  const texts = textsOf(fragment());
  const isStored = allDrafts().some((draft) => textsOf(draft.fragment) === texts);
  if (!isStored) saveDraft(true);
  const isKept = isStored || !isUnsaved();
  writeAddress();
  attempt(() => history.pushState({}, ""));
  return isKept;
}

/** Whether another tab has changed the texts of a draft that this one has worked on. */
export function isOvertaken() {
  const draft = currentDraft();
  return draft !== undefined && entry().writer !== undefined && textsOf(draft.fragment) !== knownTexts;
}
