// The menu of examples, from the programs that the tests run.

import irreducible from "../../programs/cases/irreducible.pa";
import lostCopy from "../../programs/cases/lost_copy.simp";
import notDominated from "../../programs/cases/not_dominated.ssa";
import flavours from "../../programs/course/flavours.simp";
import frontiers from "../../programs/course/frontiers.pa";
import swap from "../../programs/course/swap.ssa";
import tour from "../../programs/course/tour.simp";
import average from "../../programs/examples/average.simp";
import constants from "../../programs/examples/constants.simp";
import factorial from "../../programs/examples/factorial.simp";
import fibonacci from "../../programs/examples/fibonacci.simp";
import pairs from "../../programs/examples/pairs.simp";
import primes from "../../programs/examples/primes.simp";
import sum from "../../programs/examples/sum.simp";
import staleVersion from "../../programs/homework/stale_version.ssa";
import sumTask from "../../programs/homework/sum.pa";

const withoutExpectations = (text) => text.replace(/^\/\/ (run|error|against):.*\n/gm, "");
const withoutComments = (text) => text.replace(/^\/\/.*\n/gm, "");

const example = (title, program, settings) => ({
  title,
  fragment: String(new URLSearchParams({ program: withoutExpectations(program), ...settings })),
});

export const EXAMPLES = {
  Programs: [
    example("Sum: a first loop", tour, { input: 5 }),
    example("Pairs: nested loops", pairs, { input: 4 }),
    example("Fibonacci: printing", fibonacci, { input: 10 }),
    example("Factorial: recursion", factorial, { input: 10 }),
    example("Primes: an array", primes, { input: 30 }),
    example("Average: a trap", average, { input: 0 }),
  ],
  "Into SSA and out": [
    example("Where φs go", sum, { input: 5, select: "row:ssa:3" }),
    example("Minimal or pruned", flavours, { rightView: "code" }),
    example("Dominance frontiers", frontiers, { programLanguage: "pa", mode: "tables", emit: "df" }),
    example("An irreducible loop", irreducible, { programLanguage: "pa" }),
    example("Constant propagation", constants.replace(/^.*`--emit.*\n/m, ""), {
      input: 5,
      passes: "sccp",
      left: "ssa",
      right: "sccp",
      diff: "on",
      tab: "changes",
    }),
    example("The lost copy", lostCopy, { input: 3, level: 1, left: "opt", right: "relocated", diff: "on" }),
    example("φs that swap", swap.replace("With --phi sequential", "If they are read in sequence"), { programLanguage: "ssa", input: 1, tab: "machine" }),
    example("Broken SSA", notDominated, { programLanguage: "ssa" }),
  ],
  Exercises: [
    example("Put a loop into SSA form", withoutComments(sumTask), { programLanguage: "pa", mode: "check", as: "ssa" }),
    example("Find the slip in this SSA", withoutComments(sumTask), {
      programLanguage: "pa",
      mode: "check",
      as: "ssa",
      answer: withoutComments(staleVersion),
    }),
    example("Lower a program to PA", withoutComments(tour), { mode: "check", as: "munch" }),
    example("Optimize by hand", withoutComments(constants), { mode: "check", as: "pa" }),
    example("Allocate three registers", withoutComments(sumTask), {
      programLanguage: "pa",
      mode: "check",
      as: "registers",
      asRegisters: 3,
    }),
  ],
};
