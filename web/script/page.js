// @ts-check
// The page's own elements and its state, with their types.

import { state } from "../../views/src/explorer/script/state.js";

/** @typedef {"program" | "answer"} TextName */

/** The state: a string for each of the explorer's settings and for each in `work.js`. */
export const work = /** @type {Record<string, string> & { text: TextName }} */ (state);

/**
 * The element that `query` finds, which `index.html` has.
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} query
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function part(query, kind) {
  const element = document.querySelector(query);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`the page has no ${query}`);
  return /** @type {Kind} */ (element);
}
