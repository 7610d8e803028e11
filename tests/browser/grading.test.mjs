// Check my work offers what `simpc grade` does.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

import { feature, page, says, scratch, shows } from "./feature.mjs";
import { choose, click, fieldOf, open, reload, rewrite, setting, simpc, visit } from "./playground.mjs";

const TASK = "x = input;\ny = x + 1;\nif x > 0 { y = x * y; }\nreturn y;\n";
const IN_REGISTERS =
  "1: r0 <- input\n2: r1 <- r0 + 1\n3: r2 <- r0 > 0\n4: ifn r2 goto 6\n5: r1 <- r0 * r1\n6: rret <- r1\n7: ret\n";

/** The page has the verdict `expected`, in the words that the command line has for it. */
async function assertGrade(expected, task, answer, options = "") {
  writeFileSync(join(scratch, "program.simp"), task);
  const name = `answer.${await fieldOf(setting("answerLanguage"))}`;
  const { verdict, message } = JSON.parse(
    simpc(answer, `grade program.simp FILE --format json${options}`, name).stdout,
  );
  assert.equal(verdict, expected, options);
  await shows("#grade-name, #grade-message", [verdict, message.replaceAll("`", "")]);
}

feature("each kind of answer is graded as on the command line", async () => {
  const [pa, ssa] = ["pa", "ssa"].map((form) => simpc(TASK, `--emit ${form} FILE`).stdout);
  await open({ program: TASK, mode: "check" });
  for (const [kind, answer, expected] of [
    ["", ssa, "proved"],
    ["", IN_REGISTERS, "agrees"],
    ["ssa", ssa, "proved"],
    ["ssa", pa, "rejected"],
    ["munch", pa, "proved"],
    ["munch", "1: rret <- input + 1\n2: ret\n", "rejected"],
    ["equivalent", "if input > 0 { return input * input + input; }\nreturn 1 + input;", "proved"],
    ["pa", ssa, "rejected"],
    ["pa", IN_REGISTERS.replace("> 0", "> 1000"), "differs"],
    ["pa", IN_REGISTERS, "proved"],
  ]) {
    await choose(setting("as"), kind);
    await rewrite("answer", answer);
    await assertGrade(expected, TASK, answer, kind && ` --as ${kind}`);
    assert.equal((await page.texts("#answer .error")).length > 0, expected === "rejected", answer);
  }
  await says("#grade-message", /^proved for every input/);
  await choose(setting("as"), "ssa");
  await says("#answer .diagnostics", /^This looks like PA, and the exercise asks for SSA/);
  await click("#answer .diagnostics button", "Check it as any program");
  await assertGrade("proved", TASK, IN_REGISTERS, " --as equivalent");
});

feature("the registers of an exercise are counted, and kept in its draft and its link", async () => {
  await open({ program: TASK, mode: "check" });
  await choose(setting("as"), "registers");
  await rewrite("answer", IN_REGISTERS);
  await choose(setting("asRegisters"), "3");
  await assertGrade("proved", TASK, IN_REGISTERS, " --as registers --registers 3");
  await choose(setting("asRegisters"), "2.5");
  await shows("#grade-name", []);
  await says('[data-fault="asRegisters"]', /whole number/);
  await choose(setting("asRegisters"), "2");
  await reload();
  await page.click("#share");
  await visit(await fieldOf("#link"));
  await assertGrade("rejected", TASK, IN_REGISTERS, " --as registers --registers 2");
  await shows("#answer .faulty", ["3: r2 <- r0 > 0"]);
});

feature("what is skipped, unproved or untested is said, and is no fault of the answer", async () => {
  const check = async (expected, program, answer) => {
    await open({ program, answer, answerLanguage: "simp", mode: "check", as: "equivalent" });
    await assertGrade(expected, program, answer, " --as equivalent");
    await shows("#answer .error", []);
  };
  const sum = "s = 0;\ni = 0;\nwhile i < input { s = s + i; i = i + 1; }\nreturn s;";
  await check("agrees", sum, "if input < 1 { return 0; }\nreturn input * (input - 1) / 2;");
  await says("#grade-message", /skipped.*not proved/);
  await says("#answer .warning", /could not show/);
  await check("untested", "a = int[4294967297];\na[input] = 1;\nreturn a[0];", "return 0;");
  await says("#grade", /no pass, and no fault/);
});
