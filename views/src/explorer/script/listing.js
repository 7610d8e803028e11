// Code as text: the source, the listing of a stage, and a diff.

import { DATA, SOURCE, SOURCE_LINES, codeOf, functionTitle, isFrom, isLineOf, overlaps, placesOf } from "./data.js";
import { commonSubsequence } from "./diff.js";
import { html, span } from "./dom.js";
import { SIDES, rowSelector, state } from "./state.js";

/** The words, numbers and signs of a row, each with its role, and in a φ with the label of its operand. */
function tokensOf(row) {
  const texts = row.text.match(/@?-?\p{ID_Continue}+(?:\.\d+)*:?|<-|\s+|./gu);
  let from;
  return texts.map((text, at) => {
    const isCallee = texts[at + 1] === "(" ? !row.isPhi : texts[at - 2] === "call" && texts[at - 1] === " ";
    let role = "sign";
    if (text.endsWith(":") || text.startsWith("@") || texts[at - 2] === "goto") role = "target";
    else if (isCallee) role = "callee";
    else if (text === row.assigns || row.reads.includes(text)) role = "value";
    else if (/^-?\d/.test(text)) role = "number";
    else if (/^\p{L}/u.test(text)) role = "keyword";
    if (text.endsWith(":")) from = text.slice(0, -1);
    else if (role === "sign") from = undefined;
    return { text, role, from };
  });
}

/** The text of `row` in elements made by `make`. Tokens that `isChanged` are marked. */
export function rowText(row, make, isChanged = () => false) {
  const parts = [];
  tokensOf(row).forEach((token, at) => {
    const { text, role, from } = token;
    const changed = isChanged(token, at);
    const attributes = {
      class: changed ? `${role} changed` : role,
      "data-value": role === "value" && text,
      "data-from": from,
    };
    if (role !== "sign" || changed) parts.push(make(attributes, text));
    // A run of signs and spaces is one node, since each node costs time in every layout.
    else parts.push(typeof parts.at(-1) === "string" ? parts.pop() + text : text);
  });
  return row.constant === undefined ? parts : [parts, " ", make({ class: "constant" }, `⇒ ${row.constant}`)];
}

function rowElement(row, code, isChanged) {
  const block = code.blocks[row.block];
  const classes = ["row", block.rows[0] === row && "leader", !block.runs && "dead", row.isFaulty && "faulty"];
  return html(
    "div",
    { class: classes.filter(Boolean).join(" "), "data-row": row.index },
    span(
      { class: "label", "data-block": row.block, title: `Select block ${block.name}` },
      row.showsLabel && row.label,
    ),
    span({ class: "text" }, rowText(row, span, isChanged)),
  );
}

/** The margin is as wide as the longest label of `items`, which are rows or source lines. */
function listingOf(items, attributes, children) {
  const digits = items.reduce((most, item) => Math.max(most, String(item.label ?? item.number).length), 1);
  return html("div", { class: "listing", style: `--digits: ${digits}`, ...attributes }, children);
}

/** The function that is shown, and below it what it has become in the others that it is inlined in. */
export function listing(code, stage) {
  const hosts = placesOf(stage, state.function).slice(1);
  const heading = (text) => text && html("div", { class: "heading" }, text);
  const copies = hosts.map((host) => host.rows.filter((row) => isFrom(state.function, row)));
  const elsewhere = hosts.map(({ name }, at) => [
    heading(`\n${copies[at].length > 0 ? "also" : "nothing is left where it was"} inlined in ${functionTitle(name)}`),
    copies[at].map((row) => copyElement(stage, row)),
  ]);
  const own = code.rows.map((row) => rowElement(row, code));
  return listingOf([...code.rows, ...copies.flat()], {}, [heading(code.heading), own, elsewhere]);
}

/** A row of another function, whose names mean nothing in this one. A click on it goes there. */
const copyElement = (stage, row) =>
  html(
    "div",
    {
      class: "row",
      "data-host": row.host,
      "data-host-row": row.index,
      "data-command": "select",
      "data-argument": rowSelector(stage, row),
    },
    span({ class: "label" }, row.showsLabel && row.label),
    span(
      { class: "text" },
      rowText(row, (attributes, text) => span({ class: attributes.class }, text)),
    ),
  );

export const sourceListing = () =>
  listingOf(SOURCE_LINES, { "data-source": "" }, SOURCE_LINES.map(lineElement));

const lineElement = (line) =>
  html(
    "div",
    { class: isLineOf(state.function, line) ? "row" : "row elsewhere", "data-line": line.number },
    span({ class: "label" }, line.number),
    lineText(line, []),
  );

const SOURCE_WORDS =
  /(\/\/.*)|\b(?:func|if|else|while|return|break|continue|print|free|true|false|nop|ifn|goto|ret|phi)\b/g;

/** The text of a source line, cut wherever its colour or its mark changes. */
function lineText(line, spans) {
  const words = [...line.text.matchAll(SOURCE_WORDS)].map((match) => {
    const start = line.start + match.index;
    return { start, end: start + match[0].length, role: match[1] ? "comment" : "keyword" };
  });
  const bounds = [line, ...words, ...spans].flatMap(({ start, end }) => [start, end]);
  const cuts = [...new Set(bounds)]
    .filter((cut) => cut >= line.start && cut <= line.end)
    .sort((a, b) => a - b);
  const pieces = cuts.slice(1).map((end, at) => {
    const covers = (range) => range.start <= cuts[at] && end <= range.end;
    const [role, mark] = [words.find(covers)?.role, spans.findLast(covers)?.mark];
    const text = DATA.source.slice(cuts[at], end);
    return role || mark ? span({ class: role, "data-mark": mark }, text) : text;
  });
  return span({ class: "text" }, pieces);
}

export function paintSource(container, marks) {
  for (const element of container.querySelectorAll("[data-line]")) {
    const line = SOURCE_LINES[element.dataset.line - 1];
    const spans = marks.spans.filter(overlaps(line));
    if (spans.length > 0 || element.querySelector("[data-mark]"))
      element.lastChild.replaceWith(lineText(line, spans));
    if (marks.line === line.number) element.dataset.mark = "selected";
    else delete element.dataset.mark;
  }
}

/** One column of a diff. Both have a row of the grid for each of `lines`, so that they stay level. */
export function diffColumn(lines, side, stage) {
  const code = codeOf(stage, state.function);
  const cells = lines.map((line) => {
    const item = line[side];
    if (!item) return html("div", { class: "gap", "data-change": line.change });
    const element = stage === SOURCE ? lineElement(item) : rowElement(item, code, changedTokens(line, side));
    element.dataset.change = line.change;
    return element;
  });
  return listingOf(code?.rows ?? SOURCE_LINES, { "data-side": side }, cells);
}

function changedTokens(line, side) {
  if (line.change !== "changed") return undefined;
  const [left, right] = SIDES.map((one) =>
    tokensOf(line[one]).map(({ text, role }) => (role === "target" ? "" : text)),
  );
  const kept = new Set(commonSubsequence(left, right).map((pair) => pair[side]));
  return ({ text, role }, at) =>
    text.trim() !== "" && (!kept.has(at) || (role === "target" && line.isRedirected));
}
