// Whatever `simpc --emit` prints, to look at and to save.

import { button, byId, html, prose, remark, replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { SETTINGS, state, update } from "../../views/src/explorer/script/state.js";
import { controlOf } from "./controls.js";
import { saveFile } from "./files.js";
import { Lane, MENUS } from "./library.js";
import { jobOf, languageOf, subjects } from "./work.js";

const EMITTED = new Lane();

/** What is on the screen, with the name of its file. */
let emitted;

/** Returns whether it is up to date. */
export function showTables() {
  const subject = subjects().find(({ name }) => name === state.emit);
  const isAnalysis = MENUS.analyses.includes(subject);
  const formats = isAnalysis ? MENUS.format.filter(({ isPicture }) => subject.isGraph || !isPicture) : [];
  const format = formats.find(({ name }) => name === state.format) ?? MENUS.format[0];
  const offered = {
    format: isAnalysis,
    nodes: isAnalysis,
    only: isAnalysis,
    stage: subject.takesStage,
    iterations: isAnalysis && !format.isPicture,
    compact: format.isPicture,
    registers: subject.takesRegisters,
  };
  for (const [key, isOffered] of Object.entries(offered)) controlOf(key).closest("label").hidden = !isOffered;
  for (const item of controlOf("format").options)
    item.hidden = item.disabled = !formats.some(({ name }) => name === item.value);
  controlOf("format").value = format.name;
  const item = ({ name, help, languages }) =>
    button(
      "emit",
      name,
      {
        class: "plain",
        title: help,
        "aria-pressed": String(name === state.emit),
        disabled: !languages.includes(languageOf(state.text)),
      },
      name,
    );
  replace(
    byId("subjects"),
    html("h2", {}, "Analyses"),
    MENUS.analyses.map(item),
    html("h2", {}, "Forms"),
    MENUS.forms.map(item),
  );
  replace(byId("subject"), html("b", {}, subject.name), " ", prose(subject.help));

  const given = (key) => (offered[key] && state[key] !== SETTINGS[key][0] ? state[key] : "");
  const options = {
    format: format.name,
    nodes: state.nodes,
    stage: given("stage"),
    iterations: Boolean(given("iterations")),
    compact: Boolean(given("compact")),
    registers: Number(given("registers")) || null,
    function: given("only").trim() || null,
  };
  const answer = EMITTED.answer({ emit: { job: jobOf(state.text), subject: subject.name, options } });
  byId("save").disabled = !answer || "error" in answer;
  if (!answer) return false;
  if (answer !== emitted?.answer) replace(byId("emitted"), content(answer, format));
  emitted = { answer, name: `${subject.name}.${format.ending}` };
  return true;
}

/** More than this is slow to lay out, and is only saved. */
const MOST_CHARACTERS = 300_000;

function content({ error, text, notes = [], tables }, format) {
  if (error) return html("pre", { class: "refusal" }, error);
  const isCut = text.length > MOST_CHARACTERS;
  const notices = [...notes, ...(isCut ? ["Only the start is shown. Save has all of it."] : [])];
  let body = html("pre", {}, text.slice(0, MOST_CHARACTERS));
  if (tables && !isCut) body = tables.map(tableElement);
  if (format.name === "svg" && !isCut)
    body = html("img", {
      src: `data:image/svg+xml,${encodeURIComponent(text)}`,
      alt: `The picture of ${state.emit}`,
    });
  return [notices.map((note) => html("p", { class: "notice" }, prose(note))), body];
}

function tableElement({ title, headings, rows, remarks }) {
  const line = (tag) => (cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html(tag, {}, cell)),
    );
  return [
    html(
      "table",
      {},
      title && html("caption", {}, title),
      html("thead", {}, line("th")(headings)),
      html("tbody", {}, rows.map(line("td"))),
    ),
    remarks.map((text) => remark(prose(text))),
  ];
}

Object.assign(COMMANDS, {
  emit: (name) => update({ emit: name }),
  saveEmitted: () => saveFile(emitted.name, emitted.answer.text),
});
