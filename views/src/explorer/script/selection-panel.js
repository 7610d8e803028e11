// What there is to say about the selected line, instruction, value or block.

import {
  DATA,
  PA,
  SOURCE,
  SOURCE_LINES,
  SSA,
  blockEndingAt,
  codeOf,
  dominatedBy,
  functionTitle,
  isReachable,
  lineAt,
  operandsOf,
  overlaps,
  variablesIn,
} from "./data.js";
import { withoutLabels } from "./diff.js";
import { abridged, button, counted, html, prose, remark, section, separated, span } from "./dom.js";
import { rowText } from "./listing.js";
import { causesOf, counterparts, definitionsOf, placedPhi, rowsFromLine, usesOf } from "./provenance.js";
import { activeStages, selector, state } from "./state.js";

const leftOut = (analysis) =>
  remark(
    "Left out: the sets of this function are too large. ",
    html("code", {}, `--emit ${analysis}`),
    " prints them.",
  );

const swatch = (mark) => span({ class: "swatch", "data-mark": mark });

const rowLink = (stage, row) =>
  button(
    "select",
    selector("row", stage, row.index),
    { class: "plain instruction" },
    span({ class: "label" }, row.label),
    span({ class: "text" }, rowText(row, span)),
  );

const rowLinks = (stage, rows, most = 12) => abridged(rows, most, (row) => rowLink(stage, row));

const chip = (target, text) => button("select", target, { class: "chip" }, text);

const blockChip = (stage, index) =>
  chip(selector("block", stage, index), codeOf(stage, state.function).blocks[index].name);

const chips = (items, show) =>
  html("div", { class: "chips" }, items.length > 0 ? abridged(items, 60, show) : "none");

const blockChips = (stage, indices) =>
  chips(
    indices.toSorted((a, b) => a - b),
    (index) => blockChip(stage, index),
  );

export function selectionPanel(selection) {
  if (selection) return DESCRIPTIONS[selection.kind](selection);
  if (DATA.faults.length > 0)
    return section(counted(DATA.faults.length, "fault"), DATA.faults.map(faultLink));
  const hints = [
    ["a source line or an instruction", "to follow it through the stages"],
    ["a value", "for its definition and uses"],
    ["a label", "for what its block dominates, its frontier and its live variables"],
    ["a φ", "for the assignments that put it there"],
    ["a pass", "for what it changed, and why"],
  ];
  return [
    section(
      "Click",
      html(
        "ul",
        {},
        hints.map(([what, why]) => html("li", {}, html("b", {}, what), ` ${why}`)),
      ),
    ),
    section(
      "In SSA form",
      html(
        "p",
        {},
        span({ class: "constant" }, "⇒ 1"),
        " marks a constant that SCCP finds. Blocks and edges that it proves dead are faded.",
      ),
    ),
  ];
}

/** A fault leads to the row that has it, or else to its line. */
function faultLink(fault) {
  const row = codeOf(SSA, state.function).rows.find(({ spans }) => overlaps(fault)(spans[0]));
  const { number } = lineAt(fault.start);
  const target = row ? selector("row", SSA, row.index) : selector("line", SOURCE, number);
  return button("select", target, { class: "plain fault" }, `Line ${number}: `, prose(fault.message));
}

const DESCRIPTIONS = {
  line: ({ line }) => [
    section(`Line ${line.number}`, html("pre", {}, line.text.trim())),
    journey((stage) =>
      codeOf(stage, state.function) ? rowsFromLine(codeOf(stage, state.function), line) : [],
    ),
  ],

  row: ({ row, code, stage }) => [
    section(
      `${row.isPhi ? "φ" : row.isMerge ? "Copy for a φ" : "Instruction"} in ${stage.title}`,
      rowLink(stage, row),
      remark("In block ", blockChip(stage, row.block), !code.blocks[row.block].runs && ", which never runs"),
      constantRemark(row),
      DATA.faults.filter(overlaps(row.spans[0])).map(faultLink),
    ),
    row.isMerge ? phiSections(row, code, stage) : section("From the source", row.spans.map(excerpt)),
    journey((other) => counterparts(row, stage, other, state.function)),
  ],

  value({ value, code, stage }) {
    const [definitions, uses] = [definitionsOf(code, value), usesOf(code, value)];
    const liveInto = code.blocks.filter((block) => block.live && variablesIn(block.live[0]).includes(value));
    return [
      section([html("code", {}, value), ` in ${stage.title}`], definitions.map(constantRemark)),
      section(
        [swatch("definition"), "Defined by"],
        code.parameters.includes(value) && remark("its value on entry"),
        rowLinks(stage, definitions),
      ),
      section(
        [swatch("use"), "Used by"],
        uses.length > 0 ? rowLinks(stage, uses) : remark(value === "rret" ? "ret" : "nothing"),
      ),
      code.blocks[0].live &&
        section(
          "Live into blocks",
          blockChips(
            stage,
            liveInto.map((block) => block.index),
          ),
        ),
      definitions[0]?.isPhi && phiSections(definitions[0], code, stage),
    ];
  },

  block({ block, code, stage }) {
    const live = (set) => chips(variablesIn(set), (name) => chip(selector("value", stage, name), name));
    const facts = [
      ["Predecessors", blockChips(stage, block.predecessors)],
      ["Successors", blockChips(stage, block.successors)],
      ["Immediate dominator", blockChips(stage, block.parent === null ? [] : [block.parent])],
      [[swatch("dominated"), "Dominates"], blockChips(stage, dominatedBy(code, block))],
      [
        [swatch("frontier"), "Dominance frontier"],
        block.frontier ? blockChips(stage, block.frontier) : leftOut("df"),
      ],
      ...(block.live
        ? [
            ["Live in", live(block.live[0])],
            ["Live out", live(block.live[1])],
          ]
        : [["Live variables", leftOut("liveness")]]),
    ];
    const fate = isReachable(block) ? "SCCP proves that it never runs." : "No path leads to it.";
    return [
      section(`Block ${block.name} in ${stage.title}`, !block.runs && remark(fate)),
      facts.map((fact) => section(...fact)),
    ];
  },
};

const constantRemark = (row) =>
  row.constant !== undefined &&
  remark("SCCP finds that ", html("code", {}, row.assigns), ` is always ${row.constant}.`);

const excerpt = ({ start, end, line }, depth) => [
  depth > 0 && remark("inlined for the call"),
  button(
    "select",
    selector("line", SOURCE, line),
    { class: "plain instruction" },
    span({ class: "label" }, line),
    span({ class: "text" }, DATA.source.slice(start, Math.min(end, SOURCE_LINES[line - 1].end))),
  ),
];

function phiSections(row, code, stage) {
  const operand = ({ label, operand: value }) =>
    html(
      "p",
      { class: "step" },
      row.reads.includes(value) ? chip(selector("value", stage, value), value) : html("code", {}, value),
      " coming from block ",
      blockChip(stage, blockEndingAt(code, label)),
    );
  const operands = row.isPhi && section("It takes", abridged(operandsOf(row), 12, operand));
  const phi = placedPhi(row, stage, state.function);
  if (!phi) {
    const author = PA
      ? "An optimizing pass made this φ."
      : "φs are taken as they were written, or as a pass made them.";
    return [row.isPhi && section("Why it is here", remark(author)), operands];
  }

  if (!codeOf(SSA, state.function).blocks[0].frontier)
    return [section("Why it is here", leftOut("phi-sites")), operands];
  const causes = causesOf(codeOf(SSA, state.function), phi);
  const cause = ({ row: assignment, chain }) => {
    const blocks = chain();
    const links = blocks
      .slice(1, 9)
      .map((member, at) =>
        span({ class: "link" }, blockChip(SSA, member), " ∈ DF(", blockChip(SSA, blocks[at]), ")"),
      );
    return [
      rowLink(SSA, assignment),
      html("p", { class: "step chain" }, separated(links, ", "), blocks.length > 9 && ", …"),
    ];
  };
  const reason =
    causes.length > 0
      ? `Its block is in the iterated dominance frontier of ${causes.length > 1 ? "these assignments" : "this assignment"}${stage === SSA ? "" : ", in ssa"}:`
      : "No assignment needs it: maximal SSA puts a φ in every block.";
  return [
    section([swatch("cause"), "Why it is here"], remark(reason), abridged(causes, 12, cause)),
    operands,
  ];
}

/** The rows that `rowsIn` finds in each stage, wherever they differ from those of the stage before. */
function journey(rowsIn) {
  const stops = [];
  let before = "";
  for (const stage of activeStages().slice(1)) {
    const rows = rowsIn(stage);
    const caller = codeOf(stage, state.function)?.name ?? state.function;
    const texts = rows.map((row) => `${caller} ${withoutLabels(row)}`).join("\n");
    if (texts !== before)
      stops.push(
        html(
          "li",
          {},
          html("h3", {}, stage.title, caller !== state.function && `, in ${functionTitle(caller)}`),
          rows.length > 0 ? rowLinks(stage, rows, 6) : remark("removed or replaced"),
        ),
      );
    before = texts;
  }
  return section(
    "Through the stages",
    stops.length > 0 ? html("ol", { id: "journey" }, stops) : remark("It makes no code in this function."),
  );
}
