// The JSON that Rust sends to the scripts. `tests/browser/data.test.mjs` holds this file to the real data.
// A number of SIMP is sent as a string, since a script's numbers have only 53 bits.

/** What `views/src/explorer` writes. A position is an index into the pool or the list that it names. */
declare namespace Explorer {
  interface Data {
    file: string;
    source: string;
    input: string;
    metrics: { lineHeight: number; padding: number };
    faults: Fault[];
    stages: Stage[];
    instructions: Instruction[];
    /** Names of variables, with spaces between them. */
    sets: string[];
    /** A string says why there is no picture. */
    pictures: (Picture | string)[];
    functions: Code[];
    /** The start, end and function of a text in the source, and then those of each inlined call around it. */
    origins: (number | string)[][];
    /** Two entries for each value: the first of `stages` that has it, and the value that it was made from. */
    values: (number | null)[];
    /** Whether `stages` lacks the passes, whose code would be too much. */
    arePassesLeftOut: boolean;
    /** The playground asks for these apart. */
    counts?: Counts;
  }

  /** Offsets in the source count UTF-16. */
  interface Fault {
    message: string;
    rendered: string;
    start: number;
    end: number;
  }

  interface Stage {
    /** The second run of `gvn` is `gvn.2`. */
    id: string;
    name: string;
    summary: string;
    isPass: boolean;
    /** A pass that changed nothing may have none. The main program has the empty name. */
    functions?: [name: string, code: number][];
    /** A pass has these if it is in focus and changed something. */
    remarks?: [name: string, remarks: Remark[]][];
    /** Likewise, if its id and ` proof` are in focus. */
    proof?: "proved" | "unproved" | "untried";
    /** For each function, those that are inlined in it. It holds until a later stage has another. */
    guests?: Record<string, string[]>;
    /** It is null if the stage can run, and its run was not asked for. */
    run?: Run | null;
  }

  /** Rows are those before the pass, and `@7` stands for the label of row 7. Only an inlined call has a callee. */
  type Remark = [row: number | null, sentence: string, callee: string | null];

  /** Its kind is 0 for an instruction, 1 for a φ, and 2 for a copy that stands for a φ. */
  type Instruction = [
    text: string,
    kind: 0 | 1 | 2,
    assigns: string | null,
    stem: string | null,
    reads: string[],
    value: number | null,
  ];

  type Label = number | string;

  /** A function at one stage. A stage that is out of focus has no blocks, nor what follows them. */
  interface Code {
    rows: [label: Label, instruction: number, origin: number][];
    heading: string | null;
    parameters: string[];
    parameterValues: (number | null)[];
    blocks?: Block[];
    /** By row. */
    constants?: Record<string, string>;
    deadEdges?: [from: number, to: number][];
    pictures?: [flowGraph: number, dominatorTree: number, outline: number];
  }

  /** Sets that are too large are null. */
  type Block = [
    rows: number,
    successors: number[],
    immediateDominator: number | null,
    frontier: number[] | null,
    runs: 0 | 1,
    live: [top: number, bottom: number] | null,
  ];

  type Point = [x: number, y: number];

  interface Picture {
    width: number;
    height: number;
    margin: number;
    boxes: [left: number, top: number, width: number, height: number][];
    edges: [from: number, to: number, classes: string, path: string, ends: [Point, Point]][];
  }

  type Place = [code: number, row: number];

  interface Run {
    start: { place: Place; environment: Record<string, string> };
    steps: [
      rule: string,
      from: Label | null,
      next: Place,
      writes: Record<string, string>,
      effects: Effects,
    ][];
    end: { cut: true } | { result: string | null } | { error: string };
  }

  interface Effects {
    chosen?: string;
    parallel?: string;
    output?: string;
    length?: number;
    store?: [array: string, index: number, value: string];
  }

  interface Counts {
    levels: {
      name: string;
      ssaSize: number;
      phis: number;
      bytecodeSize: number;
      executed: number;
      isCut: boolean;
    }[];
    verdict?: string;
  }
}

/** What `web/src` answers to each question. */
declare namespace Library {
  interface Answers {
    menus: Menus;
    decode: { text: string };
    check: Checked;
    explore: Explorer.Data;
    counts: Explorer.Counts;
    run: { result: string | null } | { stop: Diagnostic };
    emit: Emitted;
    grade: Grade;
  }

  /** What comes in place of an answer. */
  interface Refusal {
    error: string;
    /** The scripts set this if the fault is the page's or the browser's, and not the text's. */
    isInternal?: true;
  }

  interface Choice {
    name: string;
    help: string;
  }

  interface Menus {
    language: { name: string; title: string }[];
    passes: Choice[];
    level: (Choice & { passes: string[] })[];
    kind: Choice[];
    munch: Choice[];
    flavour: Choice[];
    phis: Choice[];
    nodes: Choice[];
    forms: (Choice & { languages: string[] })[];
    analyses: (Choice & {
      languages: string[];
      isGraph: boolean;
      takesStage: boolean;
      takesRegisters: boolean;
    })[];
    format: (Choice & { ending: string; isPicture: boolean })[];
  }

  /** Both count from 1, and a column counts characters. */
  type Position = [line: number, column: number];

  interface Diagnostic {
    isError: boolean;
    message: string;
    rendered: string;
    notes: string[];
    places: { start: Position; end: Position; message: string }[];
  }

  interface Checked {
    diagnostics: Diagnostic[];
    omitted: number;
    otherLanguage: string | null;
  }

  interface Emitted {
    text: string;
    notes?: string[];
    tables?: { title: string | null; headings: string[]; rows: string[][]; remarks: string[] }[] | null;
  }

  interface Cost {
    size: number | null;
    executed: number | null;
  }

  interface Grade {
    verdict: "proved" | "agrees" | "differs" | "timeout" | "rejected" | "untested";
    /** Whether it is proved to behave as the task does, whatever its form. */
    isProved: boolean;
    message: string;
    input: string | null;
    diagnostics: Diagnostic[];
    costs: [answer: Cost, task: Cost];
  }
}
