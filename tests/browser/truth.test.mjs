// Nothing in the playground misleads.

import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";

import { feature, marked, page, says, shows } from "./feature.mjs";
import {
  choose,
  click,
  fieldOf,
  open,
  openFile,
  press,
  rewrite,
  run,
  server,
  setting,
  simpc,
  startFromTask,
  textOf,
  type,
  works,
} from "./playground.mjs";
import { program } from "./project.mjs";

const TASK = { program: program("homework/sum.pa"), programLanguage: "pa", mode: "check" };
const RIGHT = program("homework/stale_version.ssa").replace("rret <- s0", "rret <- s1");

feature("an input is one number, Enter runs it, and no old result stands beside it", async () => {
  await open({ program: "return input;", tab: "machine" });
  for (const input of ["12 18", "1,000", "2.5", "_", "0x10", "9223372036854775808"]) {
    await choose(setting("input"), input);
    assert.equal(await run(), "", input);
    await says('[data-fault="input"]', /The input must/);
    await says("#panel", /^The input must/);
  }
  await choose(setting("input"), " 1_2 ");
  await page.click(setting("input"));
  await page.press("Enter");
  await page.until(() => document.querySelector("#returned").textContent === "12\n");
  await choose(setting("input"), "13");
  await shows('#console, [data-fault="input"]', []);

  assert.equal(await run(), "13\n");
  await shows("#outdated", []);
  await rewrite("program", "return input + 1;");
  await says("#outdated", /before your last change/);
  assert.equal(await run(), "14\n");
  await shows("#outdated", []);
});

feature("the verdict's diagnostic is under the editor, and no advice that contradicts it", async () => {
  await open({ ...TASK, answer: RIGHT.replace("8:s2", "8:s1") });
  await shows("#grade-name", ["differs"]);
  for (const _ of ["in Check my work", "beside its graph"]) {
    await says("#answer .diagnostics", /^error: .*`s1`.*write `s2`/s);
    assert.doesNotMatch(await page.text("#answer .diagnostics"), /needless/);
    if (await page.text("#grade")) await click("#grade button", "See its graph");
  }
  await open({
    ...TASK,
    answer: RIGHT.replace("   t0 <- c1 < x0", "   x1 <- phi(3:x0, 8:x1)\n   t0 <- c1 < x1"),
  });
  await shows("#grade-name", ["proved"]);
  await says("#answer .diagnostics", /needless/);
});

feature("the language of a pasted text is recognized, with errors too", async () => {
  await open(TASK);
  await rewrite("answer", TASK.program);
  assert.equal(await fieldOf(setting("answerLanguage")), "pa");
  await shows("#grade-name, #answer .diagnostic", ["agrees"]);
  await click("#answer .notes button", "Read it as SSA");
  await shows("#grade-name", ["rejected"]);

  await open({ program: "return 1;" });
  for (const [text, language, isRight] of [
    [RIGHT, "ssa", true],
    ["A -> B, C\nB -> C\n", "cfg", true],
    ["1: x <- input\n2: goto 7\n", "pa", false],
    [RIGHT.replace("8:s2", "7:s2"), "ssa", false],
    ["x = input;\nreturn y;\n", "simp", false],
    ["x = input;\nwhile x<-1 { x = x + 1; }\nreturn x;", "simp", true],
    ["something else", "simp", false],
  ]) {
    await rewrite("program", text);
    assert.equal(await fieldOf(setting("programLanguage")), language, text);
    assert.equal((await page.texts("#program .error")).length === 0, isRight, text);
  }
});

feature("no message advises a command or a flag", async () => {
  const assertPlain = async (about) => {
    const words = await page.evaluate(() => [
      document.body.textContent,
      ...[...document.querySelectorAll("[title]")].map(({ title }) => title),
    ]);
    assert.doesNotMatch(
      words.join("\n"),
      /--[a-z]|`simpc |simpc (--|equiv|grade|check|run)|command line/,
      about,
    );
  };
  const lowered = simpc("return input + 1;", "--emit ssa --munch v1 FILE").stdout;
  await open({ program: "return input + 1;", mode: "check", answer: lowered });
  await says("#answer .diagnostics", /line up with “Lowering: v1”/);
  await assertPlain();
  await choose('#exercise [data-setting="munch"]', "v1");
  await shows("#grade-name", ["proved"]);
  for (const work of [
    { program: "1: rret <- input\n2: ret" },
    { program: RIGHT, programLanguage: "pa", mode: "tables" },
    { program: "return input();" },
    { program: "return input;", passes: "dce", tab: "counts" },
  ]) {
    await open(work);
    await assertPlain(work.program);
  }
  for (const { value, text } of await works()) {
    await choose("#works", value);
    await assertPlain(text);
  }
});

feature("a misspelt pass is a fault of its dialog, and a tick adds a pass once, at the end", async () => {
  await open({ program: "return 2 + 2;" });
  await page.click("#choose-passes");
  await choose(setting("passes"), "dce, scpp");
  await says('#options [data-fault="passes"]', /no pass scpp/);
  await shows("#program .diagnostics *, #obstacle *", []);
  await choose(setting("passes"), "dce, sccp");
  await shows('[data-fault="passes"]', []);
  await click('#pass-list [value="gvn"]');
  assert.equal(await fieldOf(setting("passes")), "dce, sccp, gvn");
  await click('#pass-list [value="dce"]');
  assert.equal(await fieldOf(setting("passes")), "sccp, gvn");
});

feature("a count of registers that is none is refused", async () => {
  await open({ program: "return input + 1;", mode: "tables", emit: "colouring" });
  for (const count of ["0", "2.5", "-1", "many", "10000", "2", ""]) {
    await choose(setting("registers"), count);
    const isRight = ["2", ""].includes(count);
    assert.equal((await page.texts('[data-fault="registers"]')).length === 0, isRight, count);
    assert.equal((await page.texts("#emitted table")).length > 0, isRight, count);
  }
});

feature("growing output can be scrolled, says that it was cut, and does not go on unseen", async () => {
  const text = "i = 0;\nwhile true { if i % 20000 == 0 { print(i); } i = i + 1; }";
  await open({ program: text, level: "0" });
  const hasLines = (count) =>
    page.until((count) => document.querySelector("#printed").textContent.split("\n").length > count, count);
  const scrollTop = () => page.evaluate(() => document.querySelector("#console").scrollTop);
  await page.click("#start", "Run");
  await hasLines(30);
  assert.ok((await scrollTop()) > 0);
  await page.evaluate(() => document.querySelector("#console").scrollTo(0, 0));
  await hasLines((await page.text("#printed")).split("\n").length + 5);
  assert.equal(await scrollTop(), 0);
  await page.click("#start", "Stop");
  await says("#ending", /output is cut short/);

  await page.click("#start", "Run");
  await click("#modes button", "Check my work");
  await click("#modes button", "Stages");
  await says("#ending", /^Stopped, since Check my work was opened/);
  const output = await page.text("#printed");
  await setTimeout(300);
  assert.equal(await page.text("#printed"), output);
});

feature(
  "the page needs no network once it is loaded, and a worker that fails is no fault of the task",
  async () => {
    await open({ program: "return input + 1;", answer: "1: rret <- input + 1\n2: ret" });
    server.close();
    assert.equal(await run(), "1\n");
    await page.evaluate(() => {
      window.Worker = class {
        postMessage = () => queueMicrotask(() => this.onerror(new Event("error")));
        terminate() {}
      };
    });
    await run();
    await says("#ending", /^The run failed: the browser could not start the compiler/);
    await click("#modes button", "Check my work");
    await says("#grade", /^Nothing could be checked.*the browser could not start/);
    await shows(".error", []);
    await startFromTask();
    await says("#answer .notes", /could not start/);
  },
);

feature("a file opens in any encoding that the command line reads, or is refused", async () => {
  const text = (name) => `// ${name} größer 🦀\nreturn 1;`;
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const utf32 = (text) => Buffer.from(Uint32Array.from(text, (one) => one.codePointAt(0)).buffer);
  const encodings = {
    utf8: (text) => Buffer.from(`\uFEFF${text.replace("\n", "\r\n")}`),
    utf16le: (text) => utf16(`\uFEFF${text}`),
    unmarked16le: utf16,
    unmarked16be: (text) => utf16(text).swap16(),
    utf32le: (text) => utf32(`\uFEFF${text}`),
    utf32be: (text) => utf32(`\uFEFF${text}`).swap32(),
  };
  await open({ program: "" });
  for (const [name, encode] of Object.entries(encodings)) {
    await openFile("program", `${name}.simp`, encode(text(name)));
    assert.equal(await textOf("program"), text(name));
  }
  await openFile("program", "lab.pdf", "%PDF-1.7 return 2;");
  await says("#program .notes", /lab.pdf is a binary file.*it is a PDF document/);
  assert.equal(await textOf("program"), text("utf32be"));
  await openFile("program", "answer.ssa.txt", RIGHT);
  assert.equal(await fieldOf(setting("programLanguage")), "ssa");
});

feature("the machine is shown in the function that its run is in", async () => {
  const text = "func twice(x: int) int {\n    y = x + x;\n    return y;\n}\nreturn twice(input);";
  await open({ program: text, level: "0" });
  await click("#tabs button", "Machine");
  await press("ArrowRight", "ArrowRight");
  for (const leave of [() => click("#tabs button", "Counts"), () => click("#tabs button", "Selection")]) {
    await leave();
    await choose("#function", "");
    await click("#tabs button", "Machine");
    assert.equal(await fieldOf("#function"), "twice");
    await says(marked("right", "selected"), /x0? \+ x/);
  }
  await choose("#function", "");
  assert.equal(await fieldOf("#function"), "");
  await open({ program: text, tab: "machine", step: "2" });
  assert.equal(await fieldOf("#function"), "twice");
});

feature("Tables opens on a table that the language has", async () => {
  await open({ program: "A -> B, C\nB -> C", programLanguage: "cfg" });
  await click("#modes button", "Tables");
  await shows('#subjects [aria-pressed="true"], .refusal', ["cfg"]);
  await says("#emitted table", /B, C/);
  await open({ program: RIGHT, programLanguage: "ssa", mode: "tables", emit: "tokens" });
  await shows(".refusal", []);
  await open({ program: "", mode: "tables" });
  await shows(".refusal", []);
  await page.click("#program .cm-line");
  await type("return 1;");
  await says("#emitted table", /LiveIn/);
});
