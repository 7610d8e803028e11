// What a line, an instruction or a value became in another stage, and why a φ is where it is.

import { BYTECODE, PA, SSA, codeOf } from "./data.js";

const isSameSpan = (one, other) => one.start === other.start && one.end === other.end;

/** The rows of `code` that were made from a source line. */
export function rowsFromLine(code, line) {
  // A φ has the place of the code after it, so it belongs only to a line that names its variable.
  const words = new Set(line.text.match(/\p{ID_Continue}+/gu));
  return code.rows.filter(
    (row) => row.spans.some((span) => span.line === line.number) && (!row.isMerge || words.has(row.stem)),
  );
}

/** The rows of `stage` that `row`, which stands in the stage `home`, became or came from. */
export function counterparts(row, home, stage, name) {
  const code = codeOf(stage, name);
  if (!code || code === codeOf(home, name)) return code ? [row] : [];
  // Bytecode has no names, and fuses a comparison with its branch.
  const hasNames = home !== BYTECODE && stage !== BYTECODE;
  const isSamePlace = (other) => isSameSpan(row.spans[0], other.spans[0]);
  const candidates = code.rows.filter((other) => other.isMerge === row.isMerge);
  if (!row.isMerge) {
    const isSameRole = (other) => !hasNames || !row.assigns === !other.assigns;
    return candidates.filter((other) =>
      isSamePlace(other) ? isSameRole(other) : wasInlinedFor(row, other) || wasInlinedFor(other, row),
    );
  }
  if (!hasNames) return candidates.filter(isSamePlace);
  const versions = candidates.filter((other) => other.stem === row.stem);
  // In another function, the same name means nothing.
  if (code.name !== codeOf(home, name).name) return versions.filter(isSamePlace);
  return versions.filter((other) => other.assigns === row.assigns || isSamePlace(other));
}

const wasInlinedFor = (row, call) =>
  /^(\S+ <- )?call /.test(call.text) && row.spans.slice(1).some((span) => isSameSpan(span, call.spans[0]));

export const definitionsOf = (code, value) => code.rows.filter((row) => row.assigns === value);

export const usesOf = (code, value) => code.rows.filter((row) => row.reads.includes(value));

/** The names in `stage` of `value`, which belongs to `home`. A variable of PA has many versions. */
export function namesIn(stage, value, home, name) {
  if (stage === home) return new Set([value]);
  const code = codeOf(stage, name);
  if (stage === BYTECODE || home === BYTECODE || code.name !== codeOf(home, name).name) return new Set();
  if (stage !== PA && home !== PA) return new Set([value]);
  const stem = definitionsOf(codeOf(home, name), value)[0]?.stem ?? value;
  const assigned = code.rows.filter((row) => row.stem === stem).map((row) => row.assigns);
  return new Set([...assigned, ...code.parameters.filter((parameter) => parameter === stem)]);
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
export function placedPhi(row, stage, name) {
  if (!PA || !row.isMerge || stage === BYTECODE || codeOf(stage, name).name !== name) return undefined;
  return codeOf(SSA, name).rows.find((other) => other.isPhi && other.assigns === row.assigns);
}
