// Unpacks what the compiler wrote: the source, the stages, and the code of each function at each stage.

// These hold for one program, and `setData` replaces them all.
export let DATA, SOURCE_LINES, SOURCE, PA, SSA, BYTECODE;
/** Every stage in order. A pass that changed nothing shares the functions of the stage before it. */
export let STAGES = [];
/** The names of the functions. The main program, which comes last, has the empty name. */
export let FUNCTIONS = [];

const unpacked = new Map();

export function setData(data) {
  DATA = { faults: [], ...data };
  SOURCE_LINES = [];
  for (const text of data.source.replace(/\n$/, "").split("\n")) {
    const previous = SOURCE_LINES.at(-1);
    const start = previous ? previous.end + 1 : 0;
    SOURCE_LINES.push({ number: SOURCE_LINES.length + 1, text, start, end: start + text.length });
  }
  STAGES = [{ id: "source", title: "source", summary: "the program as it was written", index: 0 }];
  for (const stage of data.stages) {
    STAGES.push({
      ...stage,
      title: stage.id.replace(/\.(\d+)$/, " ($1)"),
      index: STAGES.length,
      functions: stage.functions ? new Map(stage.functions) : STAGES.at(-1).functions,
      remarks: new Map(stage.remarks),
      guests: stage.guests ? Object.entries(stage.guests) : (STAGES.at(-1).guests ?? []),
    });
  }
  // PA with errors has no SSA, and stands in for it.
  [SOURCE, PA, SSA = STAGES[1], BYTECODE] = ["source", "pa", "ssa", "bytecode"].map(stageById);
  FUNCTIONS = [...SSA.functions.keys()];
  unpacked.clear();
  findOwners();
}

/** Gives each line its functions. A line with no code goes with the next, unless it closes something. */
function findOwners() {
  for (const name of FUNCTIONS) {
    for (const { spans } of codeOf(STAGES[1], name).rows) {
      const line = SOURCE_LINES[spans[0].line - 1];
      line.owner = name;
      (line.sharers ??= new Set()).add(name);
    }
  }
  SOURCE_LINES.forEach((line, at) => {
    if (/^\s*(}|end\b)/.test(line.text)) line.owner ??= SOURCE_LINES[at - 1]?.owner;
  });
  SOURCE_LINES.reduceRight((owner, line) => (line.owner ??= owner), "");
}

/** Whether `line` is of the function `name`. Several may share a line. */
export const isLineOf = (name, line) => line.owner === name || Boolean(line.sharers?.has(name));

/** Where the source of a function starts. */
export const firstLineOf = (name) =>
  SOURCE_LINES.find((line) => isLineOf(name, line) && line.text.trim()) ?? SOURCE_LINES[0];

export function lineAt(offset) {
  let [low, high] = [0, SOURCE_LINES.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (SOURCE_LINES[middle].end < offset) low = middle + 1;
    else high = middle;
  }
  return SOURCE_LINES[low];
}

export const stageById = (id) => STAGES.find((stage) => stage.id === id);

/** The stages that the machine can run. The playground records a `run` only when it is shown. */
export const runnableStages = () => STAGES.filter((stage) => "run" in stage);

export const functionTitle = (name) => name || "main program";

/** The functions that have the code of `name` at a stage: itself if it is left, and those it is inlined in. */
export function placesOf(stage, name) {
  if (stage === SOURCE) return [];
  const hosts = stage.guests.filter(([host, guests]) => host !== name && guests.includes(name));
  const names = [name, ...hosts.map(([host]) => host)];
  return names.filter((one) => stage.functions.has(one)).map((one) => codeOf(stage, one));
}

/** The code of a function at a stage, or if it is gone by then, of the first that it was inlined in. */
export function codeOf(stage, name) {
  if (stage === SOURCE) return undefined;
  const position = stage.functions.get(name);
  if (position === undefined) return placesOf(stage, name)[0];
  if (!unpacked.has(position)) unpacked.set(position, unpackFunction(DATA.functions[position], name));
  return unpacked.get(position);
}

/** Whether `row` was made from the text of the function `name`, or was inlined for a call there. */
export const isFrom = (name, row) => row.spans.some((span) => span.owner === name);

/** What `value` was at an earlier `stage`: itself, or the value that passes have since made it from. */
export function ancestorOf(value, stage) {
  // The first stage of the data comes after the source.
  while (value !== null && DATA.values[2 * value] >= stage.index) value = DATA.values[2 * value + 1];
  return value;
}

/** The playground gets the blocks and pictures of only the stages that it shows. */
function unpackFunction(packed, name) {
  const rows = packed.rows.map(([label, instruction, origin], index) => {
    const [text, kind, assigns, stem, reads, value] = DATA.instructions[instruction];
    const [isPhi, isMerge, spans] = [kind === 1, kind > 0, spansOf(origin)];
    const [constant, isFaulty] = [packed.constants?.[index], DATA.faults.some(overlaps(spans[0]))];
    return {
      index,
      host: name,
      label: String(label),
      text,
      isPhi,
      isMerge,
      assigns,
      stem,
      value,
      reads,
      spans,
      constant,
      isFaulty,
    };
  });
  for (const row of rows) row.showsLabel = !rows[row.index - 1]?.isPhi;
  return {
    name,
    heading: packed.heading,
    parameters: packed.parameters,
    parameterValues: packed.parameterValues,
    rows,
    ...(packed.blocks && unpackBlocks(packed, rows)),
  };
}

export const overlaps = (one) => (other) => one.start < other.end && other.start < one.end;

function unpackBlocks(packed, rows) {
  let next = 0;
  const blocks = packed.blocks.map(([length, successors, parent, frontier, runs, live], index) => {
    const own = rows.slice(next, (next += length));
    for (const row of own) row.block = index;
    const name = length > 0 ? own[0].label : "entry";
    return {
      index,
      name,
      rows: own,
      successors,
      predecessors: [],
      parent,
      children: [],
      frontier,
      runs,
      live,
    };
  });
  for (const { index, successors, parent } of blocks) {
    for (const successor of successors) blocks[successor].predecessors.push(index);
    blocks[parent]?.children.push(index);
  }

  const [cfg, dom, outline] = packed.pictures.map((position) => DATA.pictures[position]);
  const deadEdges = new Set(packed.deadEdges.map(([from, to]) => edgeName(from, to)));
  return { blocks, deadEdges, pictures: { cfg, dom, outline } };
}

/** The source text of an origin, and then that of each inlined call around it, each with its function. */
function spansOf(origin) {
  const bounds = DATA.origins[origin];
  const spans = [];
  for (let at = 0; at < bounds.length; at += 3) {
    const [start, end, owner] = bounds.slice(at, at + 3);
    spans.push({ start, end, owner, line: lineAt(start).number });
  }
  return spans;
}

export const edgeName = (from, to) => `${from}-${to}`;

export const variablesIn = (set) => DATA.sets[set].split(" ").filter(Boolean);

export const isReachable = (block) => block.index === 0 || block.parent !== null;

/** The block that ends at `label`, as a φ names it. A label that no row has is the way in. */
export const blockEndingAt = (code, label) =>
  code.rows.findLast((row) => row.label === String(label))?.block ?? 0;

/** The indices of the blocks that `block` dominates, itself first. */
export function dominatedBy(code, block) {
  const found = isReachable(block) ? [block.index] : [];
  for (const index of found) found.push(...code.blocks[index].children);
  return found;
}

/** The operands of a φ: for each way in, its label and what is taken. */
export const operandsOf = (phi) =>
  [...phi.text.matchAll(/([^\s(]+):([^,)]+)/g)].map(([, label, operand]) => ({ label, operand }));

/** Labels in the text of an instruction, which shift whenever code is added or removed before them. */
export const LABELS = /(?<=\bgoto |@)\S+|(?<=\(|, )[^\s:,]+(?=:)/g;

/** Whether `stage` is a pass that left the function as it was, but for the numbering of its labels. */
export function isIdle(stage, name) {
  if (!stage.isPass) return false;
  const relative = (code) => {
    if (code.relative) return code.relative;
    const positions = new Map(code.rows.map((row) => [row.label, row.index]));
    const position = (label) => positions.get(label) ?? "";
    return (code.relative = code.rows.map((row) => row.text.replace(LABELS, position)).join("\n"));
  };
  const [before, after] = [STAGES[stage.index - 1], stage].map((one) => codeOf(one, name));
  if (before === after) return true;
  if (before?.name !== after?.name) return false;
  return before.rows.length === after.rows.length && relative(before) === relative(after);
}
