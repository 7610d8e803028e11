// What a line, an instruction or a value became in another stage, and why a φ is where it is.

import { BYTECODE, PA, SSA, ancestorOf, codeOf } from "./data.js";

const isSameSpan = (one, other) => one.start === other.start && one.end === other.end;

/** The rows of `code` that were made from a source line. */
export function rowsFromLine(code, line) {
  // A φ has the place of the code after it, so it belongs only to a line that names its variable.
  const words = new Set(line.text.match(/\p{ID_Continue}+/gu));
  return code.rows.filter(
    (row) => row.spans.some((span) => span.line === line.number) && (!row.isMerge || words.has(row.stem)),
  );
}

const earlierOf = (one, other) => (one.index < other.index ? one : other);

/** Whether `row` has the place of `original`, and lies within the same inlined calls or more. */
const mayComeFrom = (row, original) =>
  original.spans.every((span, depth) => row.spans[depth] && isSameSpan(span, row.spans[depth]));

/** The rows of `code` at `stage` that `row`, which stands in the stage `home`, became or came from. */
export function counterparts(row, home, stage, code) {
  if (code.rows[row.index] === row) return [row];
  // Bytecode has no names, and fuses a comparison with its branch.
  const hasNames = home !== BYTECODE && stage !== BYTECODE;
  const isSamePlace = (other) => (stage.index < home.index ? mayComeFrom(row, other) : mayComeFrom(other, row));
  const candidates = code.rows.filter((other) => other.isMerge === row.isMerge);
  if (!row.isMerge) {
    const isSameRole = (other) => !hasNames || !row.assigns === !other.assigns;
    return candidates.filter((other) =>
      isSamePlace(other) ? isSameRole(other) : wasInlinedFor(row, other) || wasInlinedFor(other, row),
    );
  }
  return hasNames ? withValuesOf([row], earlierOf(home, stage), candidates) : candidates.filter(isSamePlace);
}

/** Those of `candidates` that assign what was, at the stage `earlier`, a value that one of `rows` assigns. */
function withValuesOf(rows, earlier, candidates) {
  const values = new Set(rows.map((row) => ancestorOf(row.value, earlier)));
  values.delete(null);
  return candidates.filter((other) => values.has(ancestorOf(other.value, earlier)));
}

const wasInlinedFor = (row, call) =>
  /^(\S+ <- )?call /.test(call.text) && row.spans.slice(1).some((span) => isSameSpan(span, call.spans[0]));

export const definitionsOf = (code, value) => code.rows.filter((row) => row.assigns === value);

export const usesOf = (code, value) => code.rows.filter((row) => row.reads.includes(value));

/** The rows of `code` that assign, and one that stands for each parameter. */
const assignmentsOf = (code) => [
  ...code.parameters.map((name, at) => ({ assigns: name, stem: name, value: code.parameterValues[at] })),
  ...code.rows.filter((row) => row.assigns),
];

function withStemsOf(rows, code) {
  const stems = new Set(rows.map((row) => row.stem));
  return assignmentsOf(code).filter((row) => stems.has(row.stem));
}

/** The names that the `selected` value has in `code` at `stage`. A variable of PA is all its versions in SSA. */
export function namesIn(stage, code, selected) {
  const { value: name, stage: home, code: own } = selected;
  if (code === own || (name === "rret" && code.name === own.name && stage !== BYTECODE)) return new Set([name]);
  if (stage === BYTECODE || home === BYTECODE) return new Set();
  let rows = assignmentsOf(own).filter((row) => row.assigns === name);
  if (home === PA) rows = withStemsOf(rows, codeOf(SSA, own.name));
  const earlier = home === PA || stage === PA ? SSA : earlierOf(home, stage);
  rows = withValuesOf(rows, earlier, assignmentsOf(stage === PA ? codeOf(SSA, code.name) : code));
  if (stage === PA) rows = withStemsOf(rows, code);
  return new Set(rows.map((row) => row.assigns));
}

/** The row of the SSA as it was built from which passes have made the value of `row`, if they have. */
export function originalOf(row) {
  const value = ancestorOf(row.value, SSA);
  if (value === null || value === row.value) return undefined;
  const rows = [...SSA.functions.keys()].flatMap((name) => codeOf(SSA, name).rows);
  return rows.find((other) => other.value === value);
}

/**
 * The assignments that put `phi` into the SSA as it was built: those whose iterated dominance frontier
 * has its block. Each comes with a shortest chain of frontiers, as the blocks from its own to the φ's.
 */
export function causesOf(code, phi) {
  const holders = code.blocks.map(() => []);
  for (const { index, frontier } of code.blocks) {
    for (const member of frontier ?? []) holders[member].push(index);
  }
  const onward = new Map();
  const pending = [phi.block];
  for (const block of pending) {
    for (const holder of holders[block].filter((index) => !onward.has(index))) {
      onward.set(holder, block);
      pending.push(holder);
    }
  }
  const chainFrom = (start) => {
    const chain = [start];
    do chain.push(onward.get(chain.at(-1)));
    while (chain.at(-1) !== phi.block);
    return chain;
  };
  const assignments = code.rows.filter((row) => !row.isPhi && row.stem === phi.stem && onward.has(row.block));
  return assignments.map((row) => ({ row, chain: () => chainFrom(row.block) }));
}

/** The φ that SSA construction placed and that `row` still is, or stands for, if there is one. */
export function placedPhi(row) {
  if (!PA || !row.isMerge || row.value === null) return undefined;
  return codeOf(SSA, row.host).rows.find((other) => other.isPhi && other.value === row.value);
}
