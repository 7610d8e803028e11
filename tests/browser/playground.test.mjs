// Uses the playground as a student would.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";

import { feature, page, says, shows } from "./feature.mjs";
import {
  choose,
  click,
  fieldOf,
  open,
  press,
  reload,
  rewrite,
  run,
  saved,
  server,
  setting,
  simpc,
  startFromTask,
  textOf,
  type,
  visit,
  works,
} from "./playground.mjs";
import { program, ROOT } from "./project.mjs";
import { builtFiles, gzippedSize } from "./server.mjs";

test("the whole download is at most 1.2 MB gzipped", () => {
  const size = gzippedSize(builtFiles());
  assert.ok(size <= 1.2e6, `${size} bytes`);
});

feature("type, see an error, mend it and run", async () => {
  await open();
  await says("#right-body", /phi/);
  const text = "x = input;\nprint(x);\nreturn x * y";
  await rewrite("program", text);
  const diagnostics = await page.texts("#program .diagnostic :is(b, pre)");
  assert.ok(simpc(text, "check FILE").stderr.startsWith(`${diagnostics[0]}\n${diagnostics[1]}`));
  await shows("#program .faulty", ["return x * y"]);
  await says("#obstacle", /last version that had no error/);
  await click(".stage .name", "bytecode");
  await says("#right-body", /branch/);

  await page.click("#program .cm-line", "return");
  await press("Backspace");
  await type("x;");
  await shows("#program :is(.diagnostic, .faulty), #obstacle *", []);
  await says("#right-body", /mul/);
  await choose(setting("input"), "-12");
  assert.equal(await run(), "-12\n144\n");
  await shows("#program .cm-line .keyword", ["input", "print", "return"]);
});

feature("an error is underlined at its place, after any characters", async () => {
  await open({ program: "变量𝐱 = 1; return 变量𝐱 + wrong;" });
  await shows(".cm-lintRange-error", ["wrong"]);
  await open({ program: "1: rret <- input\n2: ret\n" });
  await click(".diagnostics button", "Read it as PA");
  await shows(".diagnostic", []);
});

feature("an endless loop and endless printing freeze nothing, and Stop stops them", async () => {
  await open({ program: "print(7);\nwhile true { nop; }" });
  await page.click("#start", "Run");
  await page.until(() => document.querySelector("#printed").textContent === "7\n");
  await rewrite("program", "i = 0;\nwhile true { print(i); i = i + 1; }");
  await says("#right-body", /i2 <- i1 \+ 1/);
  await page.click("#start", "Stop");
  await says("#ending", /^Stopped/);

  await page.press("Control+Enter");
  await page.until(() => document.querySelector("#latest .remark"));
  await page.click("#start", "Stop");
  const output = await page.text("#printed, #latest");
  assert.match(output, /^0\n1\n2\n.*\n9999\n\n… [\d,]+ lines left out …\d+\n/s);
  await setTimeout(300);
  assert.equal(await page.text("#printed, #latest"), output);

  await rewrite("program", "i = 0;\nwhile i < 20000 { print(i); i = i + 1; }");
  await run();
  await says("#latest", /^… 9,900 lines left out …19900\n.*\n19999\n$/s);
});

feature("deep recursion, deep nesting and a huge array end as on the command line", async () => {
  const programs = [
    "func f(n: int) int { return f(n + 1) * 3 - n; }\nreturn f(0);",
    "a = int[4294967297];\na[input] = 1;\nreturn a[0];",
    `return ${"(".repeat(200)}input${" + 1)".repeat(200)};`,
  ];
  for (const text of programs) {
    await open({ program: text });
    const { stdout, stderr } = simpc(text, "run FILE 0");
    assert.equal(await run(), stdout);
    assert.equal(await page.text("#ending b"), stderr.split("\n")[0]);
  }
});

feature("each example prints, traps and is compiled as on the command line", async () => {
  await open();
  for (const name of readdirSync(join(ROOT, "programs/examples"))) {
    const text = program(`examples/${name}`);
    await rewrite("program", text);
    await choose("#function", "");
    for (const [input, level] of [
      ["0", "0"],
      ["9", "2"],
    ]) {
      await choose(setting("input"), input);
      await choose(setting("level"), level);
      const { stdout, stderr } = simpc(text, `run FILE ${input} -O${level}`);
      assert.equal(await run(), stdout, name);
      assert.equal((await page.texts("#ending :is(b, pre)")).join("\n"), stderr.trimEnd(), name);
    }
    await click("#right-head button", "Code");
    for (const stage of ["pa", "ssa", "opt", "relabelled"]) {
      await click(`.name[data-argument="${stage}"]`);
      const rows = (await page.texts("#right-body .text")).map((row) => row.replace(/ ⇒.*/, ""));
      const lines = simpc(text, `--emit ${stage} FILE`).stdout.trimEnd().split("\n");
      assert.deepEqual(
        rows,
        lines.slice(-rows.length).map((line) => line.replace(/^\d*:? +/, "")),
        name,
      );
    }
  }
});

feature("every table and form is what `--emit` prints, and is saved in every format", async () => {
  const text = program("examples/average.simp");
  await open({ program: text, mode: "tables", format: "json" });
  const names = (query) =>
    page.evaluate(
      (query) => [...document.querySelectorAll(query)].map((one) => one.dataset.argument ?? one.value),
      query,
    );
  for (const name of await names("#subjects button")) {
    await click(`#subjects [data-argument="${name}"]`);
    const format = (await page.texts(setting("format"))).length > 0 ? " --format json" : "";
    assert.equal(await page.text("#emitted pre"), simpc(text, `--emit ${name} FILE${format}`).stdout, name);
  }
  await click("#subjects button", "dom");
  await choose(setting("stage"), "ssa");
  await choose(setting("nodes"), "instructions");
  await choose(setting("only"), "average");
  const ENDINGS = { text: "txt", markdown: "md", latex: "tex" };
  for (const format of await names(`${setting("format")} option`)) {
    await choose(setting("format"), format);
    const expected = simpc(
      text,
      `--emit dom FILE --stage ssa --nodes instructions --function average --format ${format}`,
    );
    assert.equal(await saved("#save", `dom.${ENDINGS[format] ?? format}`), expected.stdout, format);
  }
  await page.evaluate(() => document.querySelector("#emitted img").decode());
  assert.equal(await saved('#program [data-command="saveText"]', "program.simp"), text);
});

feature("the chosen passes, the machine and the counts follow the editor", async () => {
  await open({ program: "x = 2 + 2;\nreturn x * input;", input: "5", level: "0" });
  await page.click("#choose-passes");
  await click('#pass-list [value="sccp"]');
  await page.click("#options button", "Done");
  await click(".stage .name", "sccp");
  await says("#remarks", /x0 is 4 on every path/);
  await rewrite("program", "x = 3 + 3;\nreturn x * input;");
  await says("#remarks", /x0 is 6 on every path/);

  await click(".stage .name", "ssa");
  await click("#tabs button", "Machine");
  await press("End");
  await says("#result", /result is 30/);
  await choose(setting("input"), "7");
  await says("#result", /result is 42/);
  await click("#tabs button", "Counts");
  const { levels } = JSON.parse(
    simpc(await textOf("program"), "compare FILE 7 --passes sccp --format json").stdout,
  );
  await shows(
    "#executed td:last-child",
    levels.map((level) => String(level.instructions_executed)),
  );
});

feature("the views follow the cursor into a function, and a row leads back to its source", async () => {
  await open({ program: program("examples/average.simp") });
  await says("#right-body", /call average/);
  await page.evaluate(() => document.querySelector("#program .cm-scroller").scrollTo(0, 0));
  await click("#program .cm-line", "sum = sum +");
  await says('#right-body [data-mark="related"]', /ref values/);
  await click("#right-body [data-row]", " / ");
  assert.equal((await page.texts("#program [data-mark]")).join(""), "sum / len(values)");
});

feature("from a program of one's own, past a wrong SSA, to a proved one", async () => {
  const task = "n = input;\nif n < 0 { n = 0 - n; }\nreturn n;";
  await open();
  await rewrite("program", task);
  await click("#modes button", "Check my work");
  await startFromTask();
  assert.equal(await textOf("answer"), simpc(task, "--emit pa FILE").stdout);
  await shows("#grade-name", ["rejected"]);

  const answer = (last) =>
    `1: n0 <- input\n2: t0 <- n0 < 0\n3: ifn t0 goto 5\n4: n1 <- 0 - n0\n5: ${last}\n6: ret\n`;
  await rewrite("answer", answer("rret <- n1"));
  await click("#grade button", "See its graph");
  await shows("#right-body .faulty", ["rret <- n1"]);
  await click("#modes button", "Check my work");

  await rewrite("answer", answer("rret <- n0"));
  const expected = JSON.parse(
    simpc(answer("rret <- n0"), "grade program.simp FILE --format json", "answer.ssa").stdout,
  );
  assert.equal(expected.verdict, "differs");
  await shows("#grade-name, #grade-message", [expected.verdict, expected.message.replaceAll("`", "")]);
  await shows("#answer .faulty", ["5: rret <- n0"]);

  await rewrite("answer", answer("n2 <- phi(3:n0, 4:n1)\n   rret <- n2"));
  await shows("#grade-name, #answer .faulty", ["proved"]);
  await rewrite("answer", "1: x <- input\n2: x <- x + 1\n3: goto 2\n");
  await says("#grade-name", /timeout|differs/);
});

feature("a link carries the work and the view, and opening one loses nothing", async () => {
  await open({ program: "return input + 1;", answer: "1: rret <- input + 1\n2: ret" });
  await click(".stage .name", "bytecode");
  await click("#modes button", "Check my work");
  await page.click("#share");
  const link = await page.evaluate(() => document.querySelector("#link").value);

  await open();
  await rewrite("program", "return 42; // mine");
  await reload();
  assert.equal(await textOf("program"), "return 42; // mine");
  await visit(link);
  await shows("#grade-name", ["proved"]);
  await click("#modes button", "Stages");
  await says("#right-body", /add/);
  await open();
  assert.equal(await textOf("program"), "return 42; // mine");

  // In the same tab, a link does not load the page again.
  await page.evaluate((link) => location.assign(link), link);
  await page.until(() => document.body.dataset.mode === "check");
  await rewrite("program", "return input + 2;");
  await reload();
  assert.equal(await textOf("program"), "return input + 2;");
  const drafts = await works('[label="My work"]');
  assert.deepEqual(
    drafts.map(({ text }) => text.replace(/.*return/, "")),
    [" input + 2;", " input + 1;", " 42; // mine"],
  );
  await choose("#works", drafts[2].value);
  assert.equal(await run(), "42\n");
});

feature("text from a link stays text, and a mangled link does no harm", async () => {
  const markup = '"><img src=x onerror=alert(1)></script>';
  for (const mode of ["stages", "tables", "check"]) {
    const keys = "answer input passes level only select right function emit programLanguage __proto__".split(
      " ",
    );
    await open({
      ...Object.fromEntries(keys.map((key) => [key, markup])),
      program: `return 1; ${markup}`,
      mode,
    });
    assert.equal(await textOf("program"), `return 1; ${markup}`);
    assert.equal(await page.evaluate(() => document.querySelectorAll("[onerror]").length), 0);
  }
  await visit(
    `${server.url}#program=return%201%3B//%E0%A4%&left=no&step=-1&select=row:opt:999&run=no&tab=machine`,
  );
  await says("#panel", /Step 0/);
});

feature("every example of the menu opens, and fits a small laptop", async () => {
  await open();
  for (const { value, text } of await works()) {
    await choose("#works", value);
    assert.equal(await fieldOf("#works"), value, text);
    assert.notDeepEqual(await page.texts("#panes .body *, #emitted td, #guide"), [], text);
    assert.equal((await page.texts("#program .error")).length > 0, text.includes("Broken"), text);
    const overflow = ({ scrollWidth, scrollHeight } = document.documentElement) => [
      scrollWidth - innerWidth,
      scrollHeight - innerHeight,
    ];
    assert.deepEqual(await page.evaluate(overflow), [0, 0], text);
  }
});

feature("the keyboard leaves the editor, and the explorer's keys hold only outside it", async () => {
  await open({ program: "return 1; //" });
  await page.click("#program .cm-line");
  await press("t");
  await press("Escape", "Tab");
  assert.equal(await page.evaluate(() => document.activeElement.dataset.setting), "input");
  await press("Tab", "Tab", "Tab", "Enter");
  await page.until(() => document.querySelector("#returned").textContent === "1\n");
  const theme = () => page.evaluate(() => document.documentElement.dataset.theme);
  assert.equal(await theme(), "light");
  await press("Tab", "Tab", "Tab", "Tab", "t");
  assert.equal(await theme(), "dark");
});
