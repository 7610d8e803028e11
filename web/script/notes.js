// @ts-check
// What the page has done to a text of its own accord, said above the editor until it is dismissed.

import { button, html, span } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { part } from "./page.js";

/** @typedef {"kept" | "started" | "language" | "refusal"} Topic */

/**
 * Shows a note, in place of an earlier one on its topic.
 * @param {import("./page.js").TextName} text
 * @param {Topic} topic
 * @param {...unknown} words
 */
export function note(text, topic, ...words) {
  dismiss(text, topic);
  const close = button("dismiss", `${text} ${topic}`, { class: "plain", "aria-label": "Dismiss" }, "×");
  part(`#${text} .notes`).append(html("p", { class: "notice", "data-topic": topic }, span({}, words), close));
}

/**
 * Removes the note on one `topic`, or else all.
 * @param {import("./page.js").TextName} text
 * @param {Topic} [topic]
 */
export function dismiss(text, topic) {
  for (const one of part(`#${text} .notes`).querySelectorAll(topic ? `[data-topic="${topic}"]` : "p"))
    one.remove();
}

Object.assign(COMMANDS, { dismiss });
