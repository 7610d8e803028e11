// What there is to say about the selected line, instruction, value or block.

import {
  DATA,
  PA,
  SOURCE,
  SOURCE_LINES,
  SSA,
  STAGES,
  ancestorOf,
  blockEndingAt,
  codeOf,
  dominatedBy,
  functionTitle,
  isReachable,
  lineAt,
  operandsOf,
  overlaps,
  placesOf,
  variablesIn,
} from "./data.js";
import { withoutLabels } from "./diff.js";
import { abridged, button, counted, html, prose, remark, section, separated, span } from "./dom.js";
import { rowText } from "./listing.js";
import {
  causesOf,
  counterparts,
  definitionsOf,
  originalOf,
  placedPhi,
  rowsFromLine,
  usesOf,
} from "./provenance.js";
import { host, rowSelector, selector, state } from "./state.js";

const leftOut = (analysis) =>
  remark(
    "Left out: the sets of this function are too large. ",
    host.hasEditor
      ? ["Tables and pictures has them, as ", html("code", {}, analysis), "."]
      : [html("code", {}, `--emit ${analysis}`), " prints them."],
  );

const swatch = (mark) => span({ class: "swatch", "data-mark": mark });

const rowLink = (stage, row) =>
  button(
    "select",
    rowSelector(stage, row),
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
    journey([state.function], (_, code) => rowsFromLine(code, line)),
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
    journey(
      row.spans.map((span) => span.owner),
      (other, place) => counterparts(row, stage, other, place),
    ),
  ],

  value({ value, code, stage }) {
    const [definitions, uses] = [definitionsOf(code, value), usesOf(code, value)];
    const original = definitions[0] && originalOf(definitions[0]);
    const liveInto = code.blocks.filter((block) => block.live && variablesIn(block.live[0]).includes(value));
    return [
      section([html("code", {}, value), ` in ${stage.title}`], definitions.map(constantRemark)),
      section(
        [swatch("definition"), "Defined by"],
        code.parameters.includes(value) && remark("its value on entry"),
        rowLinks(stage, definitions),
      ),
      original &&
        section(
          `Made from, in ssa${original.host === code.name ? "" : ` of ${functionTitle(original.host)}`}`,
          rowLink(SSA, original),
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
  const phi = placedPhi(row);
  if (!phi) {
    let author = "An optimizing pass made this φ.";
    if (!PA) author = "φs are taken as they were written, or as a pass made them.";
    else if (ancestorOf(row.value, SSA) === row.value)
      author = "It is a φ of rret. SSA construction put it here, but ssa does not list those.";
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

/** The rows that `rowsIn` finds wherever the code of the functions `names` is, each time that they change. */
function journey(names, rowsIn) {
  const stops = [];
  const stop = (stage, name, content) => {
    const place = name !== state.function && `, in ${functionTitle(name)}`;
    stops.push(html("li", {}, html("h3", {}, stage.title, place), content));
  };
  const textOf = (rows) => rows?.map(withoutLabels).join("\n");
  let before = new Map();
  for (const stage of STAGES.slice(1)) {
    if (stage.functions === STAGES[stage.index - 1].functions) continue;
    const places = new Set(names.flatMap((name) => placesOf(stage, name)));
    const found = [...places].map((code) => [code.name, rowsIn(stage, code)]);
    const now = new Map(found.filter(([, rows]) => rows.length > 0));
    for (const [name, rows] of now) {
      if (textOf(rows) !== textOf(before.get(name))) stop(stage, name, rowLinks(stage, rows, 6));
    }
    for (const name of before.keys()) {
      const hasMoved = !stage.functions.has(name) && now.size > 0;
      if (!now.has(name) && !hasMoved) stop(stage, name, remark("removed or replaced"));
    }
    before = now;
  }
  return section(
    "Through the stages",
    stops.length > 0 ? html("ol", { id: "journey" }, stops) : remark("It makes no code in this function."),
  );
}
