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
  registers: ["", (count) => /^[1-9]\d{0,3}$/.test(count)],
  only: ["", isAnything],
});

export const languageOf = (text) => state[`${text}Language`];

export const fileNameOf = (text) => `${text}.${languageOf(text)}`;

/** The input as a decimal number, if it is one that fits. */
export function inputValue() {
  const digits = state.input.replace(/[_\s]/g, "") || "0";
  return /^[-+]?\d+$/.test(digits) && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits)
    ? digits
    : undefined;
}

const passesOfLevel = (level) => MENUS.level.find(({ name }) => name === level).passes;

/** The passes that run: those of the level, unless others were chosen. */
export const chosenPasses = () =>
  state.passes
    ? state.passes.split(/[\s,]+/).filter((name) => name && name !== "none")
    : passesOfLevel(state.level);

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
