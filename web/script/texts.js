// The two editors, each with its diagnostics under it.

import { button, byId, html, prose, remark, replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { takeOver } from "../../views/src/explorer/script/panes.js";
import { selector, state, update } from "../../views/src/explorer/script/state.js";
import { Editor } from "./editor.js";
import { readFile, saveFile } from "./files.js";
import { Lane } from "./library.js";
import { keepWork } from "./my-work.js";
import { dismiss, note } from "./notes.js";
import { TEXTS, fileNameOf, isIn, isLanguageSet, jobOf, languageOf, titleOf } from "./work.js";

const HINTS = {
  program: "Write a program, such as: return input * input;",
  answer: "Write or paste your SSA or PA here.",
};

/** For each of `TEXTS`, whether it has just arrived with nothing to say which language it is in. */
const isUnrecognized = {};

function editorOf(text) {
  const onChange = (line, edit) => {
    const changes = edit ? { [text]: edit.text } : {};
    if (text === state.text) changes.select = selector("line", { id: "source" }, line);
    if (edit?.replaces && state[text].trim() && state[text] !== edit.text) keepWork(text);
    if (edit?.isPasted) isUnrecognized[text] = true;
    // An editor takes no change while it tells of one.
    queueMicrotask(() => update(changes));
  };
  const picker = byId(text).querySelector('[type="file"]');
  picker.onchange = () => picker.files[0] && openFile(text, picker.files[0]).then(() => (picker.value = ""));
  const onFile = (file) => openFile(text, file);
  return new Editor(byId(text).querySelector(".editor"), `The ${text}`, HINTS[text], onChange, onFile);
}

async function openFile(text, file) {
  const { text: content, error } = await readFile(file);
  if (error) return note(text, "refusal", prose(error.trim().replace(/^error: /, "").replace(/\s+= help:/, ":")));
  const ending = file.name.split(".").at(-1).toLowerCase();
  replaceText(text, content, isIn("language")(ending) ? ending : undefined);
}

/** Puts `content` in place of a text, which is kept. Without a `language`, that is recognized. */
export function replaceText(text, content, language) {
  dismiss(text);
  isUnrecognized[text] = !language;
  EDITORS[text].replaceText(content);
  if (language && !isLanguageSet(text)) queueMicrotask(() => update({ [`${text}Language`]: language }));
}

export const EDITORS = Object.fromEntries(TEXTS.map((text) => [text, editorOf(text)]));
const CHECKS = Object.fromEntries(TEXTS.map((text) => [text, new Lane()]));

const isShown = (text) => state.mode === "check" || state.text === text;

/** The first line of an error that the library has rendered. */
export const headlineOf = (error) => error.split("\n")[0].replace(/^error: /, "");

/** A diagnostic as the command line shows it. A click goes to its place. */
export function diagnosticButton(text, { isError, rendered, places }) {
  const [headline, ...rest] = rendered.split("\n");
  const argument = [text, ...(places[0]?.start ?? [1, 1])].join(" ");
  const attributes = { class: `plain diagnostic ${isError ? "error" : "warning"}` };
  return button("goTo", argument, attributes, html("b", {}, headline), html("pre", {}, rest.join("\n")));
}

/**
 * Shows one of `TEXTS`, and returns whether it is up to date. The answer has a `grade`, which is missing
 * while the library works on it.
 */
export function showText(text, grade) {
  byId(text).hidden = !isShown(text);
  if (!isShown(text)) return true;
  const language = languageOf(text);
  EDITORS[text].setLanguage(language);
  const checked = state[text].trim() ? CHECKS[text].answer({ check: { ...jobOf(text), input: "0" } }) : NOTHING;
  if (!checked) return false;
  const other = checked.otherLanguage;
  const isNew = isUnrecognized[text] && !isLanguageSet(text);
  isUnrecognized[text] = false;
  if (isNew && other) {
    queueMicrotask(() => readAs(text, other));
    return false;
  }
  const isRejected = checked.diagnostics?.some(({ isError }) => isError);
  if (!isRejected && !grade) return false;
  const { diagnostics = [], omitted, error } = grade ? withVerdict(checked, grade) : checked;
  EDITORS[text].setDiagnostics(diagnostics);
  const list = byId(text).querySelector(".diagnostics");
  if (takeOver(list, JSON.stringify([diagnostics, omitted, error, language, other, state.as]))) {
    replace(
      list,
      error && html("p", { class: "notice" }, "This could not be checked: ", prose(headlineOf(error))),
      other && html("p", { class: "notice" }, doubt(text, other)),
      diagnostics.map((diagnostic) => diagnosticButton(text, diagnostic)),
      omitted > 0 && remark(`and ${omitted} more`),
    );
  }
  return true;
}

/** What checking a text has found, unless its grade has found something else. */
function withVerdict(checked, { diagnostics, isWrong }) {
  const isKnown = checked.diagnostics?.some(({ message }) => message === diagnostics[0]?.message);
  // A φ that looks needless may only have a wrong operand, so warnings wait until the verdict finds no fault.
  return !isKnown && (isWrong || diagnostics.length > 0) ? { diagnostics } : checked;
}

/** What is known of a text that is empty, or that is not graded. */
export const NOTHING = { diagnostics: [] };

/** What to say of a text that seems to be in an `other` language. */
function doubt(text, other) {
  const [title, own] = [other, languageOf(text)].map(titleOf);
  if (isLanguageSet(text))
    return [`This looks like ${title}, and the exercise asks for ${own}. `, button("askForAny", other, {}, "Check it as any program")];
  // What is on its way into SSA form is still good PA.
  const words = own === "SSA" && title === "PA" ? "This is PA, and not yet SSA. " : `This looks like ${title}. `;
  return [words, languageButton(text, other)];
}

const languageButton = (text, name) => button("setLanguage", `${text} ${name}`, {}, `Read it as ${titleOf(name)}`);

function readAs(text, name) {
  const former = languageOf(text);
  COMMANDS.setLanguage(text, name);
  note(text, "language", `This looks like ${titleOf(name)}, and is read as that. `, languageButton(text, former));
}

Object.assign(COMMANDS, {
  goTo: (text, ...position) => EDITORS[text].goTo(position.map(Number)),
  setLanguage: (text, name) => update({ [`${text}Language`]: name }),
  askForAny: (name) => update({ as: "equivalent", answerLanguage: name }),
  saveText: (text) => saveFile(fileNameOf(text), state[text]),
  openText: (text) => byId(text).querySelector('[type="file"]').click(),
});
