// @ts-check
// Links to the work. Where there is an answer, nothing is copied until the reader says whether it goes along.

import { replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { fragment } from "../../views/src/explorer/script/state.js";
import { part, work } from "./page.js";

/** The answer, and the choices that may name a part of it. */
const OF_THE_ANSWER = ["answer", "text", "select", "function", "only", "step"];

/** @param {string[]} omitted */
const linkWithout = (omitted) => new URL(`#${fragment(["theme", ...omitted])}`, location.href).href;

/** @param {string} id */
async function copyLink(id) {
  const field = part(`#${id}`, HTMLInputElement);
  field.select();
  // A page that is not served securely has no clipboard.
  const isCopied = await navigator.clipboard?.writeText(field.value).then(
    () => true,
    () => false,
  );
  const which = id === "link" ? "The link" : "The link without your answer";
  replace(part("#copied"), isCopied ? `${which} is on the clipboard.` : `${which} is selected: copy it.`);
}

function share() {
  const [dialog, hasAnswer] = [part("#sharing", HTMLDialogElement), work.answer.trim() !== ""];
  part("#link", HTMLInputElement).value = linkWithout([]);
  part("#exercise-link", HTMLInputElement).value = `${linkWithout([...OF_THE_ANSWER, "mode"])}&mode=check`;
  dialog.classList.toggle("has-choice", hasAnswer);
  replace(part("#copied"));
  dialog.showModal();
  if (!hasAnswer) copyLink("link");
}

Object.assign(COMMANDS, { share, copyLink });
