// Unpacks what the compiler wrote: the source, the stages, and the code of each function at each stage.

const DATA = JSON.parse(byId("data").textContent);

const SOURCE_LINES = [];
for (const text of DATA.source.replace(/\n$/, "").split("\n")) {
  const previous = SOURCE_LINES.at(-1);
  const start = previous ? previous.end + 1 : 0;
  SOURCE_LINES.push({ number: SOURCE_LINES.length + 1, text, start, end: start + text.length });
}

function lineAt(offset) {
  let [low, high] = [0, SOURCE_LINES.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (SOURCE_LINES[middle].end < offset) low = middle + 1;
    else high = middle;
  }
  return SOURCE_LINES[low];
}

/** Every stage in order. A pass that changed nothing shares the functions of the stage before it. */
const STAGES = [{ id: "source", name: "source", summary: "the program as it was written", index: 0 }];
for (const stage of DATA.stages) {
  const turn = STAGES.filter((other) => other.name === stage.name).length + 1;
  STAGES.push({
    ...stage,
    id: turn > 1 ? `${stage.name}.${turn}` : stage.name,
    title: turn > 1 ? `${stage.name} (${turn})` : undefined,
    index: STAGES.length,
    functions: stage.functions ? new Map(stage.functions) : STAGES.at(-1).functions,
  });
}
for (const stage of STAGES) stage.title ??= stage.name;

const stageById = (id) => STAGES.find((stage) => stage.id === id);
const [SOURCE, PA, SSA, BYTECODE] = ["source", "pa", "ssa", "bytecode"].map(stageById);

/** The names of the functions. The main program, which comes last, has the empty name. */
const FUNCTIONS = [...SSA.functions.keys()];
const functionTitle = (name) => name || "main program";

const unpacked = new Map();

/** The code of a function at a stage, or if it is gone by then, of one that it was inlined into. */
function codeOf(stage, name) {
  if (stage === SOURCE) return undefined;
  const position = stage.functions.get(name);
  if (position === undefined) return hostOf(stage, name);
  if (!unpacked.has(position)) unpacked.set(position, { name, ...unpackFunction(DATA.functions[position]) });
  return unpacked.get(position);
}

const hosts = new Map();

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

function unpackFunction(packed) {
  const rows = packed.rows.map(([label, instruction, origin], index) => {
    const [text, kind, assigns, stem, reads] = DATA.instructions[instruction];
    const constant = packed.constants[index];
    const [isPhi, isMerge] = [kind === 1, kind > 0];
    return { index, label, text, isPhi, isMerge, assigns, stem, reads, constant, spans: spansOf(origin) };
  });
  for (const row of rows) row.showsLabel = !rows[row.index - 1]?.isPhi;

  let next = 0;
  const blocks = packed.blocks.map(([length, successors, parent, frontier, runs, live], index) => {
    const own = rows.slice(next, (next += length));
    for (const row of own) row.block = index;
    const name = length > 0 ? String(own[0].label) : "entry";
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
  return {
    heading: packed.heading,
    parameters: packed.parameters,
    rows,
    blocks,
    deadEdges,
    pictures: { cfg, dom },
  };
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

const edgeName = (from, to) => `${from}-${to}`;

const variablesIn = (set) => DATA.sets[set].split(" ").filter(Boolean);

const isReachable = (block) => block.index === 0 || block.parent !== null;

/** The block that ends at `label`, as a φ names it. A label that no row has is the way in. */
const blockEndingAt = (code, label) => code.rows.findLast((row) => row.label === label)?.block ?? 0;

/** The indices of the blocks that `block` dominates, itself first. */
function dominatedBy(code, block) {
  const found = isReachable(block) ? [block.index] : [];
  for (const index of found) found.push(...code.blocks[index].children);
  return found;
}

/** The operands of a φ: for each way in, its label and what is taken. */
const operandsOf = (phi) =>
  [...phi.text.matchAll(/(\d+):([^,)]+)/g)].map(([, label, operand]) => ({ label: Number(label), operand }));

/** Labels in the text of an instruction, which shift whenever code is added or removed before them. */
const LABELS = /(?<=\bgoto |@)\d+|(?<=\(|, )\d+(?=:)/g;

/** Whether `stage` is a pass that left the function as it was, but for the numbering of its labels. */
function isIdle(stage, name) {
  if (!stage.isPass) return false;
  const relative = (code) => {
    const shift = (label) => Math.max(label - code.rows[0].label, -1);
    return (code.relative ??= code.rows.map((row) => row.text.replace(LABELS, shift)).join("\n"));
  };
  const [before, after] = [STAGES[stage.index - 1], stage].map((one) => codeOf(one, name));
  return before === after || (!!before && !!after && relative(before) === relative(after));
}
