// What lights up in a stage, for the selection or for the machine. A mark is a word that the styles know.

import { DATA, PA, SOURCE, SSA, codeOf, dominatedBy, edgeName, placesOf } from "./data.js";
import { paintSource } from "./listing.js";
import {
  causesOf,
  counterparts,
  definitionsOf,
  namesIn,
  placedPhi,
  rowsFromLine,
  usesOf,
} from "./provenance.js";
import { lastEdge } from "./replay.js";
import { state } from "./state.js";

/** The marks of `stage`. In the source they are `spans` and a `line`; in code, all the others. */
export function marksOf(stage, focus) {
  const [code, ...others] = placesOf(stage, state.function);
  const elsewhere = new Map(others.map((other) => [other.name, marksIn(stage, other, focus).rows]));
  return { ...marksIn(stage, code, focus), elsewhere };
}

function marksIn(stage, code, focus) {
  const marks = { rows: new Map(), blocks: new Map(), edges: new Map(), values: new Set(), spans: [] };
  if (stage === SOURCE) marks.spans = DATA.faults.map(({ start, end }) => ({ start, end, mark: "fault" }));
  if (!focus || (stage !== SOURCE && !code)) return marks;

  /** Marks `rows`, which stand in the stage `home`, wherever they are in this one. */
  const markRows = (rows, home, mark, elsewhere = mark) => {
    for (const row of rows) {
      if (stage === SOURCE) {
        const spans = row.isMerge && PA ? [] : row.spans;
        marks.spans.push(...spans.map((span) => ({ ...span, mark: elsewhere })));
      } else {
        for (const other of counterparts(row, home, stage, code)) {
          marks.rows.set(other.index, stage === home && other === row ? mark : elsewhere);
        }
      }
    }
  };
  MARKERS[focus.kind](focus, stage, marks, markRows, code);
  return marks;
}

/** Following more rows than this into another stage would be slow, and would light up everything. */
const MOST_FOLLOWED = 300;

const MARKERS = {
  line({ line }, stage, marks, _, shown) {
    if (stage === SOURCE) marks.line = line.number;
    else for (const row of rowsFromLine(shown, line)) marks.rows.set(row.index, "related");
  },

  row({ row, stage: home }, stage, marks, markRows) {
    const phi = placedPhi(row);
    const causes = phi ? causesOf(codeOf(SSA, phi.host), phi) : [];
    markRows(
      causes.slice(0, MOST_FOLLOWED).map((cause) => cause.row),
      SSA,
      "cause",
    );
    markRows([row], home, "selected", "related");
  },

  value(selected, stage, marks, markRows, shown) {
    const { value, code, stage: home } = selected;
    if (stage !== SOURCE) marks.values = namesIn(stage, shown, selected);
    if (marks.values.size === 0) {
      markRows(usesOf(code, value).slice(0, MOST_FOLLOWED), home, "use");
      markRows(definitionsOf(code, value).slice(0, MOST_FOLLOWED), home, "definition");
      return;
    }
    for (const row of shown.rows) {
      if (marks.values.has(row.assigns)) marks.rows.set(row.index, "definition");
      else if (row.reads.some((read) => marks.values.has(read))) marks.rows.set(row.index, "use");
    }
  },

  block({ block, code, stage: home }, stage, marks, markRows, shown) {
    if (stage !== home || shown !== code) return markRows(block.rows.slice(0, MOST_FOLLOWED), home, "related");
    for (const index of dominatedBy(code, block)) marks.blocks.set(index, "dominated");
    marks.blocks.set(block.index, "selected");
    for (const index of block.frontier ?? [])
      marks.blocks.set(index, `${marks.blocks.get(index) ?? ""} frontier`);
  },

  machine({ machine }, stage, marks, markRows, shown) {
    const { last, next } = machine;
    const [isLastHere, isNextHere] = [last, next].map((place) => place?.name === state.function);
    const isRunning = stage === machine.stage && shown.name === state.function;
    if (isRunning && isNextHere)
      marks.rows.set(next.row.index, machine.end?.error ? "fault" : "next");
    if (!isLastHere) return;
    markRows([last.row], machine.stage, "selected", "related");
    if (!isRunning) return;
    const edge = lastEdge(machine);
    if (edge) marks.edges.set(edgeName(...edge), "taken");
    if (last.rule === "pPhi2") marks.choice = { row: last.row.index, from: CSS.escape(last.from) };
  },
};

/** Puts `marks` on the elements of `stage` in `container`, and returns those to keep in view. */
export function applyMarks(container, stage, marks) {
  const set = (query, markOf) => {
    for (const element of container.querySelectorAll(query)) {
      const mark = markOf(element.dataset);
      if (mark) element.setAttribute("data-mark", mark);
      else element.removeAttribute("data-mark");
    }
  };
  if (stage === SOURCE) {
    paintSource(container, marks);
  } else {
    set("[data-row]", ({ row }) => marks.rows.get(Number(row)));
    set("[data-host]", ({ host, hostRow }) => marks.elsewhere.get(host)?.get(Number(hostRow)));
    set("[data-block]", ({ block }) => marks.blocks.get(Number(block)));
    // A node of the dominator tree shows no rows, so it takes their marks.
    set(".dom [data-block]", ({ block }) => {
      const { rows } = codeOf(stage, state.function).blocks[block];
      return marks.blocks.get(Number(block)) ?? rows.map((row) => marks.rows.get(row.index)).find(Boolean);
    });
    set("[data-edge]", ({ edge }) => marks.edges.get(edge));
    set("[data-value]", ({ value }) => marks.values.has(value) && "value");
    set("[data-from][data-mark]", () => undefined);
    if (marks.choice)
      set(`[data-row="${marks.choice.row}"] [data-from="${marks.choice.from}"]`, () => "chosen");
  }
  const byImportance = ["selected", "related", "definition", "cause", "use", "fault", "next"];
  const marked = byImportance.map((mark) => container.querySelectorAll(`[data-mark~="${mark}"]`));
  return [...(marked.find((elements) => elements.length > 0) ?? [])];
}
