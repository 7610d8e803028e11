// @ts-check
// The library speaks to the user of a terminal. Every answer passes through here, so that no message in the
// page advises a command or a flag: a flag that the page has a control for is called by that control's
// label, and any other such advice is left out.

/** @type {Record<string, string>} */
const LABELS = {
  as: "Kind of answer",
  compact: "Labels only",
  format: "Format",
  function: "Function",
  iterations: "Each round",
  munch: "Lowering",
  nodes: "Nodes",
  passes: "Passes",
  phi: "The machine reads φs",
  registers: "Registers",
  ssa: "φs are placed",
  stage: "Of",
};

/** A flag, with its value if they stand in backticks. */
const FLAG = /`--([a-z][a-z-]+)(?: '?([^`']+)'?)?`|(?<=^| )--([a-z][a-z-]+)/g;

/** A command, a flag, or a file name that only the command line makes anything of. */
const FOR_A_TERMINAL = /`simpc [^`]*`|(?<=^|[ `])--[a-z][a-z-]+|`\.simpb`/;

/** A line of the program that a diagnostic quotes. */
const QUOTED = /^ *\d+ \|/;

const NOTE = /^( *= )?(help|note):/;

/** @param {string} line */
function rewordLine(line) {
  if (QUOTED.test(line)) return [line];
  const labelled = line
    .replace("given on the command line", "given in the field Input")
    .replace(FLAG, (flag, quoted, value, bare) => {
      const name = quoted ?? bare;
      return Object.hasOwn(LABELS, name) ? `“${LABELS[name]}${value ? `: ${value}` : ""}”` : flag;
    });
  const [first, ...others] = labelled.split("; ");
  if (NOTE.test(first) && FOR_A_TERMINAL.test(first)) return [];
  // The first clause of a headline says what is wrong, so it must stay.
  const headline = first.replace(FLAG, "$1$3").replaceAll("`simpc ", "`");
  return [[headline, ...others.filter((clause) => !FOR_A_TERMINAL.test(clause))].join("; ")];
}

/** @param {string} message */
export const reword = (message) => message.split("\n").flatMap(rewordLine).join("\n");

/** The fields that hold the library's sentences. */
const MESSAGES = new Set(["error", "help", "message", "notes", "remarks", "rendered", "summary", "verdict"]);

/** The fields that hold only code and numbers, and too many to walk through after each key. */
const BULK = new Set(["functions", "instructions", "origins", "pictures", "rows", "sets", "steps"]);

/**
 * Rewords each message in an answer of the library, in place.
 * @param {any} value
 * @returns {any}
 */
export function forThePage(value, isMessage = false) {
  if (typeof value === "string") return isMessage ? reword(value) : value;
  if (value === null || typeof value !== "object") return value;
  for (const key of Object.keys(value)) {
    if (!BULK.has(key))
      value[key] = forThePage(value[key], Array.isArray(value) ? isMessage : MESSAGES.has(key));
  }
  if (Array.isArray(value.notes)) value.notes = value.notes.filter(Boolean);
  return value;
}
