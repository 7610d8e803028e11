// The two editors, each with its diagnostics under it.

import { button, byId, html, prose, remark, replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { takeOver } from "../../views/src/explorer/script/panes.js";
import { selector, state, update } from "../../views/src/explorer/script/state.js";
import { Editor } from "./editor.js";
import { openFile, saveFile } from "./files.js";
import { Lane, MENUS } from "./library.js";
import { TEXTS, fileNameOf, isIn, jobOf, languageOf } from "./work.js";

const HINTS = {
  program: "Write a program, such as: return input * input;",
  answer: "Write or paste your SSA or PA here.",
};

function editorOf(text) {
  const onChange = (line, edited) => {
    const changes = edited === undefined ? {} : { [text]: edited };
    if (text === state.text) changes.select = selector("line", { id: "source" }, line);
    // An editor takes no change while it tells of one.
    queueMicrotask(() => update(changes));
  };
  return new Editor(byId(text).querySelector(".editor"), `The ${text}`, HINTS[text], onChange);
}

export const EDITORS = Object.fromEntries(TEXTS.map((text) => [text, editorOf(text)]));
const CHECKS = Object.fromEntries(TEXTS.map((text) => [text, new Lane()]));

const isShown = (text) => state.mode === "check" || state.text === text;

/** A diagnostic as the command line shows it. A click goes to its place. */
export function diagnosticButton(text, { isError, rendered, places }) {
  const [headline, ...rest] = rendered.split("\n");
  const argument = [text, ...(places[0]?.start ?? [1, 1])].join(" ");
  const attributes = { class: `plain diagnostic ${isError ? "error" : "warning"}` };
  return button("goTo", argument, attributes, html("b", {}, headline), html("pre", {}, rest.join("\n")));
}

/** Shows one of `TEXTS`. Its editor marks `verdict`, if there is one. Returns whether it is up to date. */
export function showText(text, verdict) {
  byId(text).hidden = !isShown(text);
  if (!isShown(text)) return true;
  EDITORS[text].setLanguage(languageOf(text));
  const checked = state[text].trim()
    ? CHECKS[text].answer({ check: { ...jobOf(text), input: "0" } })
    : { diagnostics: [] };
  if (!checked) return false;
  const { diagnostics = [], omitted, otherLanguage, error } = checked;
  EDITORS[text].setDiagnostics(
    verdict?.diagnostics.length > 0 && !diagnostics[0]?.isError ? verdict.diagnostics : diagnostics,
  );
  // What is not yet in SSA form is still good PA, and saying so would not help.
  const other =
    languageOf(text) !== "ssa" || otherLanguage === "simp"
      ? MENUS.language.find(({ name }) => name === otherLanguage)
      : undefined;
  const list = byId(text).querySelector(".diagnostics");
  if (takeOver(list, JSON.stringify(checked))) {
    replace(
      list,
      error && html("p", { class: "diagnostic error" }, prose(error)),
      other &&
        html(
          "p",
          { class: "notice" },
          `This looks like ${other.title}. `,
          button("setLanguage", `${text} ${other.name}`, {}, `Read it as ${other.title}`),
        ),
      diagnostics.map((diagnostic) => diagnosticButton(text, diagnostic)),
      omitted > 0 && remark(`and ${omitted} more`),
    );
  }
  return true;
}

Object.assign(COMMANDS, {
  goTo: (text, ...position) => EDITORS[text].goTo(position.map(Number)),
  setLanguage: (text, name) => update({ [`${text}Language`]: name }),
  saveText: (text) => saveFile(fileNameOf(text), state[text]),
  openText: (text) =>
    openFile((name, content) => {
      const ending = name.split(".").at(-1).toLowerCase();
      // The file starts a new draft, so that what it replaces is kept.
      history.pushState({}, "");
      EDITORS[text].replaceText(content);
      if (isIn("language")(ending)) queueMicrotask(() => COMMANDS.setLanguage(text, ending));
    }),
});
