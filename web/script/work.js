// The work: two texts, and how they are compiled. It is part of the explorer's state, so the fragment of the
// URL holds all of it. A link, an example and a saved draft are each just such a fragment.

import { SETTINGS, isAnything, oneOf, state } from "../../views/src/explorer/script/state.js";
import { MENUS } from "./library.js";

/** The program is also the task of "Check my work", which the answer is checked against. */
export const TEXTS = ["program", "answer"];

export const isIn = (menu) => (name) => MENUS[menu].some((item) => item.name === name);

export const subjects = () => [...MENUS.analyses, ...MENUS.forms];

Object.assign(SETTINGS, {
  mode: ["stages", oneOf("stages", "tables", "check")],
  text: ["program", oneOf(...TEXTS)],
  program: ["", isAnything],
  programLanguage: ["simp", isIn("language")],
  answer: ["", isAnything],
  answerLanguage: ["ssa", isIn("language")],
  as: ["", isIn("kind")],
  asRegisters: ["4", isAnything],
  input: ["0", isAnything],
  level: ["2", isIn("level")],
  passes: ["", isAnything],
  munch: ["direct", isIn("munch")],
  flavour: ["minimal", isIn("flavour")],
  phis: ["parallel", isIn("phis")],
  emit: ["liveness", (name) => subjects().some((subject) => subject.name === name)],
  format: ["text", isIn("format")],
  nodes: ["blocks", isIn("nodes")],
  stage: ["pa", oneOf("pa", "ssa", "opt")],
  iterations: ["", oneOf("on")],
  compact: ["", oneOf("on")],
  registers: ["", isAnything],
  only: ["", isAnything],
});

/** The language of the answer, for each kind of answer that has only one. */
const LANGUAGE_OF_KIND = { ssa: "ssa", munch: "pa", pa: "pa", registers: "pa" };

/** Whether the exercise leaves no choice of language for `text`. */
export const isLanguageSet = (text) => text === "answer" && Object.hasOwn(LANGUAGE_OF_KIND, state.as);

export const languageOf = (text) => (isLanguageSet(text) ? LANGUAGE_OF_KIND[state.as] : state[`${text}Language`]);

export const titleOf = (language) => MENUS.language.find(({ name }) => name === language).title;

export const fileNameOf = (text) => `${text}.${languageOf(text)}`;

/** The input as a decimal number, if it is one that fits. */
export function inputValue() {
  const digits = (state.input.trim() || "0").replaceAll("_", "");
  return /^[-+]?\d+$/.test(digits) && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits)
    ? digits
    : undefined;
}

/** What is wrong with the input, if anything is. */
export function inputFault() {
  if (inputValue() !== undefined) return undefined;
  return /^[-+]?\d[\d_]*$/.test(state.input.trim())
    ? `The input must lie between ${-(2n ** 63n)} and ${2n ** 63n - 1n}.`
    : "The input must be one whole number, such as 10 or -3.";
}

/** The number of registers that a field's `text` says, if it says one. */
export const registerCount = (text) => (/^0*[1-9]\d{0,3}$/.test(text.trim()) ? Number(text) : undefined);

export const REGISTERS_FAULT = "Registers must be a whole number from 1 to 9999.";

const passesOfLevel = (level) => MENUS.level.find(({ name }) => name === level).passes;

/** The names of the passes, right or wrong: those of the level, unless others were chosen. */
export const namedPasses = () =>
  state.passes
    ? state.passes.split(/[\s,]+/).filter((name) => name && name !== "none")
    : passesOfLevel(state.level);

/** The passes that run. */
export const chosenPasses = () => namedPasses().filter(isIn("passes"));

/** What is wrong with the list of passes, if anything is. */
export function passesFault() {
  const unknown = namedPasses().find((name) => !isIn("passes")(name));
  return unknown && `There is no pass \`${unknown}\`, so it is left out.`;
}

/** One of `TEXTS`, as the library takes it. */
export function jobOf(text) {
  const { level, munch, flavour, phis } = state;
  const [input, passes] = [inputValue() ?? "0", state.passes ? chosenPasses() : null];
  return {
    name: fileNameOf(text),
    text: state[text],
    language: languageOf(text),
    input,
    level,
    passes,
    munch,
    flavour,
    phis,
  };
}
