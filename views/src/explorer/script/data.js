// Unpacks what the compiler wrote: the source, the stages, and the code of each function at each stage.

// These hold for one program, and `setData` replaces them all.
export let DATA, SOURCE_LINES, SOURCE, PA, SSA, BYTECODE;
/** Every stage in order. A pass that changed nothing shares the functions of the stage before it. */
export let STAGES = [];
/** The names of the functions. The main program, which comes last, has the empty name. */
export let FUNCTIONS = [];

const [unpacked, hosts] = [new Map(), new Map()];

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
    });
  }
  // PA with errors has no SSA, and stands in for it.
  [SOURCE, PA, SSA = STAGES[1], BYTECODE] = ["source", "pa", "ssa", "bytecode"].map(stageById);
  FUNCTIONS = [...SSA.functions.keys()];
  for (const cache of [unpacked, hosts]) cache.clear();
  findOwners();
}

/** Gives each line its function. A line with no code goes with the next, unless it closes something. */
function findOwners() {
  for (const name of FUNCTIONS) {
    for (const { spans } of codeOf(STAGES[1], name).rows) SOURCE_LINES[spans[0].line - 1].owner = name;
  }
  SOURCE_LINES.forEach((line, at) => {
    if (/^\s*(}|end\b)/.test(line.text)) line.owner ??= SOURCE_LINES[at - 1]?.owner;
  });
  SOURCE_LINES.reduceRight((owner, line) => (line.owner ??= owner), "");
}

/** Where the source of a function starts. */
export const firstLineOf = (name) =>
  SOURCE_LINES.find((line) => line.owner === name && line.text.trim()) ?? SOURCE_LINES[0];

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

/** The code of a function at a stage, or if it is gone by then, of one that it was inlined into. */
export function codeOf(stage, name) {
  if (stage === SOURCE) return undefined;
  const position = stage.functions.get(name);
  if (position === undefined) return hostOf(stage, name);
  if (!unpacked.has(position)) unpacked.set(position, { name, ...unpackFunction(DATA.functions[position]) });
  return unpacked.get(position);
}

function hostOf(stage, name) {
  const key = `${stage.id} ${name}`;
  if (!hosts.has(key)) {
    const starts = new Set(codeOf(SSA, name).rows.map((row) => row.spans[0].start));
    const isInlined = (row) => row.spans.slice(0, -1).some((span) => starts.has(span.start));
    const host = [...stage.functions.keys()].find((other) => codeOf(stage, other).rows.some(isInlined));
    hosts.set(key, host === undefined ? undefined : codeOf(stage, host));
  }
  return hosts.get(key);
}

/** The playground gets the blocks and pictures of only the stages that it shows. */
function unpackFunction(packed) {
  const rows = packed.rows.map(([label, instruction, origin], index) => {
    const [text, kind, assigns, stem, reads] = DATA.instructions[instruction];
    const [isPhi, isMerge, spans] = [kind === 1, kind > 0, spansOf(origin)];
    const [constant, isFaulty] = [packed.constants?.[index], DATA.faults.some(overlaps(spans[0]))];
    return {
      index,
      label: String(label),
      text,
      isPhi,
      isMerge,
      assigns,
      stem,
      reads,
      spans,
      constant,
      isFaulty,
    };
  });
  for (const row of rows) row.showsLabel = !rows[row.index - 1]?.isPhi;
  return {
    heading: packed.heading,
    parameters: packed.parameters,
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

  const [cfg, dom] = packed.pictures.map((position) => DATA.pictures[position]);
  const deadEdges = new Set(packed.deadEdges.map(([from, to]) => edgeName(from, to)));
  return { blocks, deadEdges, pictures: { cfg, dom } };
}

/** The source text of an origin, and then that of each inlined call around it. */
function spansOf(origin) {
  const bounds = DATA.origins[origin];
  const spans = [];
  for (let at = 0; at < bounds.length; at += 2) {
    spans.push({ start: bounds[at], end: bounds[at + 1], line: lineAt(bounds[at]).number });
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
  return (
    before === after ||
    (!!before && before.rows.length === after?.rows.length && relative(before) === relative(after))
  );
}
