// The state of the small-step machine after some steps of a recorded run. No instruction is executed
// here: the recording says what each step wrote.

import { blockEndingAt, codeOf, stageById } from "./data.js";
import { state } from "./state.js";

export const stepCount = () =>
  Math.min(Number(state.step), stageById(state.run)?.run?.steps.length ?? Infinity);

/** The function, code and row at which the run of `stage` stands after `count` steps. */
export function placeAfter(stage, count) {
  const [position, row] = count > 0 ? stage.run.steps[count - 1][2] : stage.run.start.place;
  const name = [...stage.functions.keys()][position];
  const code = codeOf(stage, name);
  return { name, code, row: code.rows[row] };
}

/** The machine after `count` steps of the run of `stage`. `last` describes the step that led there. */
export function replay(stage, count) {
  const { start, steps, end } = stage.run;
  const calls = [{ name: "", environment: new Map(Object.entries(start.environment)) }];
  const arrays = new Map();
  const output = [];

  steps.slice(0, count).forEach(([rule, , , writes, { length, store, output: printed }], index) => {
    if (rule === "pCall") calls.push({ name: placeAfter(stage, index + 1).name, environment: new Map() });
    if (rule === "pRet" && calls.length > 1) calls.pop();
    const { environment } = calls.at(-1);
    for (const [name, value] of Object.entries(writes)) environment.set(name, value);
    if (rule === "pAlloc") arrays.set(Object.values(writes)[0], { length, elements: new Map() });
    if (rule === "pFree") arrays.delete(environment.get(placeAfter(stage, index).row.reads[0]));
    if (store) arrays.get(store[0]).elements.set(store[1], store[2]);
    if (printed !== undefined) output.push(printed);
  });

  const machine = { stage, count, calls, arrays, output, end: count === steps.length ? end : undefined };
  if (!machine.end || !("result" in end)) machine.next = placeAfter(stage, count);
  if (count > 0) {
    const [rule, from, , writes, effects] = steps[count - 1];
    machine.last = { ...placeAfter(stage, count - 1), rule, from, writes, ...effects };
  }
  return machine;
}

/** The edge that the last step chose, as a φ, or took, as a jump. */
export function lastEdge({ last, next }) {
  if (!last || last.rule === "pCall" || last.rule === "pRet") return undefined;
  if (last.rule.startsWith("pPhi")) return [blockEndingAt(last.code, last.from), last.row.block];
  const endsBlock = last.code.blocks[last.row.block].rows.at(-1) === last.row;
  return endsBlock ? [last.row.block, next.row.block] : undefined;
}
