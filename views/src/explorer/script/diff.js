// Aligns two stages. Rows are paired by where they came from, so a renamed or rewritten instruction
// stands beside its old self.

import { BYTECODE, LABELS, SOURCE, SOURCE_LINES, codeOf, isFrom } from "./data.js";
import { SIDES } from "./state.js";

/** The pairs of positions of a longest common subsequence (Hunt and Szymanski, 1977). */
export function commonSubsequence(leftKeys, rightKeys) {
  const positions = new Map();
  rightKeys.forEach((key, position) => positions.get(key)?.push(position) ?? positions.set(key, [position]));
  // `ends[n]` is the last pair of the subsequence of n + 1 pairs that ends soonest on the right.
  const ends = [];
  leftKeys.forEach((key, left) => {
    for (const right of positions.get(key)?.toReversed() ?? []) {
      let [low, high] = [0, ends.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (ends[middle].right < right) low = middle + 1;
        else high = middle;
      }
      if (ends[low]?.right !== right) ends[low] = { left, right, previous: ends[low - 1] };
    }
  });
  const pairs = [];
  for (let pair = ends.at(-1); pair; pair = pair.previous) pairs.push(pair);
  return pairs.reverse();
}

/** Pairs the items by the first of `keys`, what is left between those pairs by the next, and so on. */
function align(left, right, [key, ...laterKeys]) {
  if (!key || left.length === 0 || right.length === 0) {
    return [...left.map((item) => ({ left: item })), ...right.map((item) => ({ right: item }))];
  }
  const parts = [];
  let [nextLeft, nextRight] = [0, 0];
  for (const pair of commonSubsequence(left.map(key), right.map(key))) {
    parts.push(align(left.slice(nextLeft, pair.left), right.slice(nextRight, pair.right), laterKeys));
    parts.push({ left: left[pair.left], right: right[pair.right] });
    [nextLeft, nextRight] = [pair.left + 1, pair.right + 1];
  }
  parts.push(align(left.slice(nextLeft), right.slice(nextRight), laterKeys));
  return parts.flat();
}

export const withoutLabels = (row) => row.text.replace(LABELS, "");

/** The lines of the diff of a function between two stages, each with a `left`, a `right` and a `change`. */
export function diffOf(leftStage, rightStage, name) {
  const stages = [leftStage, rightStage];
  const [left, right] = stages.map((stage) =>
    stage === SOURCE ? SOURCE_LINES : (codeOf(stage, name)?.rows ?? []),
  );
  if (stages.includes(SOURCE)) {
    // The source is in another language, so its lines are only set beside what they became.
    const lines = align(left, right, [(item) => item.number ?? item.spans.at(-1).line]);
    return lines.map((line) => ({ ...line, change: "same" }));
  }
  const role = (row) => (row.isMerge ? `φ ${stages.includes(BYTECODE) || row.stem}` : Boolean(row.assigns));
  const lines = align(left, right, [
    (row) => `${row.spans[0].start} ${row.spans[0].end} ${role(row)}`,
    withoutLabels,
  ]);

  const [leftTarget, rightTarget] = SIDES.map((side) => jumpTargets(lines, side));
  // Beside a function stands the one that it is inlined in. No pass has added the rest of that.
  const isAcross = codeOf(leftStage, name)?.name !== codeOf(rightStage, name)?.name;
  for (const line of lines) {
    if (!line.left || !line.right) {
      if (isAcross && !isFrom(name, line.left ?? line.right)) line.change = "same";
      else line.change = line.left ? "removed" : "added";
    } else {
      line.isRedirected = leftTarget(line.left) !== rightTarget(line.right);
      const isSame = withoutLabels(line.left) === withoutLabels(line.right) && !line.isRedirected;
      line.change = isSame ? "same" : "changed";
    }
  }
  return lines;
}

/** Tells where a row on `side` jumps to, as the first line from there on that both sides have. */
function jumpTargets(lines, side) {
  const targets = new Map();
  let shared;
  for (const line of lines.toReversed()) {
    if (line.left && line.right) shared = line;
    if (line[side]) targets.set(line[side].label, shared);
  }
  return (row) => targets.get(row.text.match(/(?:\bgoto |@)(\S+)$/)?.[1]);
}
