// Keeps the work in the browser. An example or a link becomes a draft of its own with its first edit, so
// opening one replaces nothing. The entry in the browser's history says which draft a tab is on.

import { fragment, state } from "../../views/src/explorer/script/state.js";
import { TEXTS } from "./work.js";

const PREFIX = "simpc draft ";

/** When this tab last read or wrote its draft. */
let knownTime;

/** A browser may refuse any use of its storage. */
function withStorage(action) {
  try {
    return action(localStorage);
  } catch {
    return undefined;
  }
}

export const draftById = (id) => withStorage((storage) => JSON.parse(storage.getItem(id))) ?? undefined;

export const currentDraft = () => history.state?.draft;

/** Each has an `id`, a `fragment`, a `title` and the `time` of its last change. The latest is first. */
export const allDrafts = () =>
  (withStorage(Object.keys) ?? [])
    .filter((id) => id.startsWith(PREFIX))
    .map(draftById)
    .filter((draft) => draft?.fragment !== undefined)
    .sort((one, other) => other.time - one.time);

/** The work that this tab should show: its draft, or else the link, or else the latest draft. */
export function fragmentToOpen() {
  const link = location.hash.slice(1);
  const hasWork = TEXTS.some((text) => new URLSearchParams(link).has(text));
  const draft = draftById(currentDraft()) ?? (hasWork ? undefined : allDrafts()[0]);
  history.replaceState({ draft: draft?.id }, "");
  knownTime = draft?.time;
  return draft?.fragment ?? (hasWork ? link : undefined);
}

/** Saves the work, if it has been edited now or before. Returns whether it is safe. */
export function saveDraft(isEdit) {
  let id = currentDraft();
  // Another tab may have changed the draft, and then each keeps its own.
  if (!id || draftById(id)?.time !== knownTime) {
    if (!isEdit) return true;
    id = PREFIX + Math.random().toString(36).slice(2);
    history.replaceState({ draft: id }, "");
  }
  const time = isEdit ? Date.now() : knownTime;
  const title = `${state.program}\n${state.answer}`.match(/[^\s/].{0,39}/)?.[0];
  const save = (storage) => {
    if (title) storage.setItem(id, JSON.stringify({ id, fragment: fragment(), title, time }));
    else storage.removeItem(id);
    knownTime = title && time;
    return true;
  };
  return withStorage(save) ?? false;
}
