// Whatever `simpc --emit` prints, to look at and to save.

import { button, byId, html, prose, remark, replace, reveal } from "../../views/src/explorer/script/dom.js";
import { fit, pictureIn, resize } from "../../views/src/explorer/script/graph.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { SETTINGS, state, update } from "../../views/src/explorer/script/state.js";
import { controlOf, showFault } from "./controls.js";
import { saveFile } from "./files.js";
import { Lane, MENUS } from "./library.js";
import { REGISTERS_FAULT, jobOf, languageOf, registerCount, subjects } from "./work.js";

const EMITTED = new Lane();

/** What is on the screen, with the name of its file. */
let emitted;

/** Returns whether it is up to date. */
export function showTables() {
  const language = languageOf(state.text);
  const available = subjects().filter(({ languages }) => languages.includes(language));
  const subject = available.find(({ name }) => name === state.emit) ?? available[0];
  const isAnalysis = MENUS.analyses.includes(subject);
  const formats = isAnalysis ? MENUS.format.filter(({ isPicture }) => subject.isGraph || !isPicture) : [];
  const format = formats.find(({ name }) => name === state.format) ?? MENUS.format[0];
  const offered = {
    format: isAnalysis,
    nodes: isAnalysis && language !== "cfg",
    only: isAnalysis && language !== "cfg",
    stage: subject.takesStage && language !== "cfg",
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
        "aria-pressed": String(name === subject.name),
        disabled: !languages.includes(language),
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
    registers: registerCount(given("registers")) ?? null,
    function: given("only").trim() || null,
  };
  const isRefused = given("registers").trim() !== "" && !options.registers;
  showFault("registers", isRefused ? REGISTERS_FAULT : "");
  const answer =
    isRefused || !state[state.text].trim()
      ? NO_TABLE
      : EMITTED.answer({ emit: { job: jobOf(state.text), subject: subject.name, options } });
  byId("save").disabled = !answer || "error" in answer;
  if (!answer) return false;
  const name = `${subject.name}.${format.ending}`;
  if (name !== emitted?.name) reveal(byId("subjects"), byId("subjects").querySelectorAll('[aria-pressed="true"]'));
  if (answer !== emitted?.answer) show(answer, name);
  emitted = { answer, name };
  return true;
}

const NO_TABLE = { error: "" };

/** More than this is slow to lay out, and is only saved. */
const MOST_CHARACTERS = 300_000;

function show({ error, text = "", notes = [], tables }, name) {
  const isCut = text.length > MOST_CHARACTERS;
  const isDrawn = name.endsWith(".svg") && error === undefined && !isCut;
  const notices = [...notes, ...(isCut ? ["Only the start is shown. Save has all of it."] : [])];
  let body = html("pre", { class: error && "refusal" }, error ?? text.slice(0, MOST_CHARACTERS));
  if (tables && !isCut) body = tables.map(tableElement);
  replace(
    byId("written"),
    notices.map((note) => html("p", { class: "notice" }, prose(note))),
    !isDrawn && body,
  );
  byId("picture-body").hidden = byId("picture-foot").hidden = !isDrawn;
  if (isDrawn) draw(text, name);
  else replace(byId("picture-body"));
}

/** After an edit the picture stays as it was zoomed. */
function draw(text, name) {
  const body = byId("picture-body");
  const isNew = name !== emitted?.name || !pictureIn(body);
  const [, width, height] = text.match(/viewBox="\S+ \S+ (\S+) (\S+)"/);
  const src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  const style = `aspect-ratio: ${width} / ${height}`;
  const size = { "data-width": width, "data-height": height };
  replace(body, html("img", { src, alt: `The picture ${name}`, draggable: "false", style, ...size }));
  if (isNew) fit(body, false);
  else resize(body);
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
