// Uses the page of `simpc explore` as a reader would.

import assert from "node:assert/strict";
import { statSync } from "node:fs";

import { explore, PAGE_FILE, reopen, simpc } from "./explorer.mjs";
import { feature, marked, page, says, shows } from "./feature.mjs";
import { program } from "./project.mjs";

const SUM = "x = input;\ns = 0;\nc = 0;\nwhile c < x {\n    s = c + s;\n    c = c + 1;\n}\nreturn s;\n";
const PAIRS = program("examples/pairs.simp");
const AVERAGE = program("examples/average.simp");

const environment = async () => (await page.texts("#environment :is(dt, dd)")).join(" ");

/** The chips under a heading of the panel. */
const chipsUnder = (title) =>
  page.evaluate((title) => {
    const heading = [...document.querySelectorAll("#panel h2")].find((one) => one.textContent === title);
    return [...heading.parentNode.querySelectorAll(".chip")].map((chip) => chip.textContent).join(" ");
  }, title);

feature("any two stages stand side by side, and idle passes fold away", async () => {
  await explore(SUM, "3 --passes sccp,sccp,copy-prop");
  await shows(".stage .name", [
    "source",
    "pa",
    "ssa",
    "sccp",
    "copy-prop",
    "opt",
    "relocated",
    "relabelled",
    "bytecode",
  ]);
  await page.click("#fold", "Show the pass that changed nothing");
  await shows(".stage.idle .name", ["sccp (2)"]);

  await page.click('[data-argument="left pa"]');
  await page.click('[data-argument="right bytecode"]');
  await page.click("#right-head button", "Code");
  await says("#left-body", /s <- c \+ s/);
  await says("#right-body", /add +r\d/);
  await page.click(".stage .name", "copy-prop");
  assert.deepEqual(
    await page.evaluate(() => [...document.querySelectorAll("#panes select")].map((one) => one.value)),
    ["sccp", "copy-prop"],
  );
  await page.press("[", "[");
  await shows("#diff-body", []);
  await says("#left-body", /s <- c \+ s/);
  await says("#right-body", /s2 <- c1 \+ s1/);
  await page.press("w");
  await shows("#left-body", []);
});

feature("the diff marks what a pass did, and not the labels that moved", async () => {
  await explore(SUM, "3 --passes sccp");
  await page.press("]");
  await shows('[data-side="left"] .row[data-change="removed"] .text', ["s0 <- 0", "c0 <- 0"]);
  await shows("#diff-body .changed", ["s0", "c0", "0", "0"]);
  await shows(".tally", ["2 removed", "2 changed"]);
  await page.click('#diff-body [data-side="left"] .row', "s2 <- c1 + s1");
  await shows('#diff-body [data-side="right"] .row[data-mark] .text', ["s2 <- c1 + s1"]);
  await page.click("#diff");
  await shows("#diff-body", []);
});

feature("a click on a pass shows what it changed, and why", async () => {
  const text = "k = 2 + 2;\ni = 0;\nwhile i < 9 {\n    print(input * k);\n    i = i + 1;\n}\n";
  await explore(text, "3 --passes sccp,licm");
  await page.click(".stage .name", "sccp");
  await shows("#remarks span:last-child", ["k0 is 4 on every path.", "i0 is 0 on every path."]);
  await page.click(".stage .name", "licm");
  await says("#remarks", /t1_0 is moved out of the loop at 1: it is the same in every round/);
  await page.click("#remarks button");
  await shows("#diff-body .row[data-mark] .text", ["t1_0 <- input * 4", "t1_0 <- input * 4"]);
});

feature("it opens on the main program's source, and the whole dominator tree is in view", async () => {
  await explore(program("held-out/shortest_paths.simp"), "3 --max-steps 1000");
  const firstInView = () => {
    const { left, top } = document.querySelector("#left-body").getBoundingClientRect();
    return document.elementFromPoint(left + 60, top + 10).closest(".row").className;
  };
  await page.press("o");
  for (const name of await page.evaluate(() =>
    [...document.querySelector("#function")].map((one) => one.value),
  )) {
    assert.equal(await page.evaluate(firstInView), "row");
    await page.choose("#function", name);
    const isInView = () => {
      const [frame, tree] = ["", ".tree"].map((query) =>
        document.querySelector(`#right-body ${query}`).getBoundingClientRect(),
      );
      return tree.top >= frame.top && tree.bottom <= frame.bottom && tree.right <= frame.right;
    };
    assert.ok(await page.evaluate(isInView), name);
  }
});

feature("broken SSA is drawn with its faults, and labels stay as they were written", async () => {
  await explore(program("cases/not_dominated.ssa"), "1", { name: "broken.ssa" });
  assert.equal((await page.texts("#right-body .faulty")).length, 1);
  await page.click("#panel .fault");
  await shows(marked("right", "selected"), await page.texts("#right-body .faulty"));
  await page.press("ArrowRight");
  await says("#panel", /cannot run/);

  await explore("x <- input\nagain: x <- x - 1\nifn x goto done\ngoto again\ndone: ret\n", "2", {
    name: "named.pa",
  });
  await page.press("ArrowRight", "ArrowRight");
  await says("#choice", /→ again, so it takes x0/);
  await says(marked("right", "chosen"), /x0/);
});

feature("a line or an instruction lights up in the other stages", async () => {
  await explore(SUM, "3 -O1");
  await page.click('[data-line="5"]');
  await shows(marked("right", "related"), ["s2 <- c1 + s1"]);
  await shows("#journey h3", ["pa", "ssa", "bytecode"]);
  await page.click("#right-body [data-row]", "c2 <- c1 + 1");
  await shows(marked("left", "related"), ["c + 1"]);
  await page.choose("#left-head select", "bytecode");
  await says(marked("left", "related"), /^\d+add +r\d, r\d, 1$/);
  await page.press("k");
  await shows(marked("right", "selected"), ["s2 <- c1 + s1"]);
  await page.press("Escape");
  await shows("#panes [data-mark]", []);
});

feature("a value shows its definition and uses, and its variable in PA", async () => {
  await explore(SUM, "3", { hash: "left=pa" });
  await page.click('#right-body [data-value="c1"]');
  await shows(marked("right", "definition"), ["c1 <- phi(3:c0, 8:c2)"]);
  await shows(marked("right", "use"), ["t0 <- c1 < x0", "s2 <- c1 + s1", "c2 <- c1 + 1"]);
  await shows(`${marked("left", "definition")} .text`, ["c <- 0", "c <- c + 1"]);
});

feature("a block shows what it dominates, its frontier and its live variables", async () => {
  await explore(PAIRS, "4");
  await page.click("#right-body .node .label", "16");
  assert.equal(await chipsUnder("Dominates"), "16 18 19");
  assert.equal(await chipsUnder("Dominance frontier"), "4");
  assert.equal(await chipsUnder("Live in"), "count2 i1 input step1");
  await page.press("o");
  await shows(`#right-body .tree [data-mark~="dominated"] .name`, ["18", "19"]);
  await shows(`${marked("right", "frontier")} .name`, ["4", "4"]);
  await page.press("g");
  await shows(`${marked("right", "dominated")} .label`, ["18", "19", "20"]);
  await shows(`${marked("right", "frontier")} .label`, ["4", "5"]);
  await page.click("#panel .chip", "count2");
  await says(marked("right", "definition"), /^count2 <- phi/);
});

feature("a φ shows the assignments that put it there, and SCCP's findings are marked", async () => {
  await explore(PAIRS, "4");
  await page.click("#right-body [data-row]", "count1 <- phi");
  await shows(marked("right", "cause"), ["count3 <- count2 + step1"]);
  await shows(marked("left", "cause"), ["count + step"]);
  await shows(".chain", ["14 ∈ DF(13), 7 ∈ DF(14), 4 ∈ DF(7)"]);
  await shows("#right-body .constant", ["⇒ 1", "⇒ 0", "⇒ 1"]);
  await shows("#right-body .edge.dead", ["T", ""]);
  await shows("#right-body .unreachable [data-row]", ["step2 <- 2"]);
});

feature("the machine steps forward and back, and each φ shows its edge", async () => {
  await explore(SUM, "2");
  await page.press(...Array(4).fill("ArrowRight"));
  await shows("#rule", ["pPhi2"]);
  await says("#choice", /3 → 4, so it takes s0/);
  assert.equal(await environment(), "input 2 x0 2 s0 0 c0 0 s1 0");
  await page.press("Shift+ArrowRight", "ArrowLeft");
  await says("#choice", /8 → 4, so it takes c2/);
  await shows(marked("right", "chosen"), ["8:", "c2"]);
  await shows(`${marked("right", "taken")}.back`, [""]);
  await page.press("End");
  await says("#result", /result is 1/);
  await page.click("#controls button", "Back");
  await shows("#result, #cut", []);
  await page.press("Home");
  assert.equal(await environment(), "input 2");
  await page.click("#step");
  await says("#result", /result is 1/);
  await page.choose("#run", "pa");
  await page.click("#controls button", "Step");
  assert.equal(await environment(), "input 2 x 2");
});

feature("at every step the environment is that of `simpc trace`", async () => {
  const text =
    "func f(n: int) int { if n < 2 { return n; } a = int[1]; a[0] = f(n - 1); r = a[0] + n; free a; return r; }\nprint(f(3));\nreturn input;";
  await explore(text, "9223372036854775807");
  const trace = simpc("trace", "program.simp", "9223372036854775807", "--environment");
  for (const line of trace.trimEnd().split("\n")) {
    await page.press("ArrowRight");
    const bindings = (await environment()).match(/\S+ \S+/g);
    assert.deepEqual(
      bindings.sort(),
      line
        .match(/\{(.*)\}/)[1]
        .replaceAll(" =", "")
        .split(", ")
        .sort(),
      line,
    );
  }
  await shows("#output", ["6"]);
  await shows(".array", []);
});

feature("the picker and the machine go into functions, and a trap is shown", async () => {
  await explore(AVERAGE, "0 --passes inline");
  await page.choose("#function", "average");
  await says("#right-body", /len values/);
  await page.choose("#right-head select", "opt");
  await says("#right-head .host", /in main program/);
  await page.click('[data-line="8"]');
  await says(marked("right", "related"), / \/ /);
  await shows("#journey h3", ["pa", "ssa", "inline, in main program", "bytecode, in main program"]);
  await page.click("#right-body [data-row]", " / ");
  await shows(marked("left", "related"), ["sum / len(values)", "average(squares)"]);
  assert.equal(await page.evaluate(() => document.querySelector("#function").value), "");
  await page.press("End");
  await says("#error", /division by zero/);
  await shows("#calls", ["main program › average"]);
  await says(marked("right", "fault"), / \/ /);
});

feature("an endless run says that it was cut, and the counts are those of `simpc compare`", async () => {
  await explore("while true { print(input); }", "7 --trace-steps 30 --max-steps 1000");
  await page.press("End");
  await says("#cut", /cut after 30 steps/);
  await page.click("#tabs button", "Counts");
  await says("#executed", /> 1,000/);

  await explore(SUM, "9", { hash: "tab=counts" });
  const { levels } = JSON.parse(simpc("compare", "program.simp", "9", "--format", "json"));
  await shows(
    "#executed td:last-child",
    levels.map((level) => String(level.instructions_executed)),
  );
});

feature("the URL keeps the selection and the theme, and a wrong one does no harm", async () => {
  await explore(SUM, "3");
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.click("#theme");
  await page.press("c", "j", "j");
  await page.click("#right-body [data-row]", "s2 <-");
  await page.press("b");
  const before = [await page.text("#panes [data-mark], #panel"), await background()];
  await page.until(() => location.hash.includes("block"));
  await page.open(await page.evaluate(() => location.href));
  assert.deepEqual([await page.text("#panes [data-mark], #panel"), await background()], before);
  assert.notEqual(before[1], light);

  for (const select of [
    "row:ssa:999",
    "block:source:0",
    "value:ssa:constructor",
    "line:source:0",
    "row:ssa:length",
    "%",
  ]) {
    await reopen(`left=no&function=no&step=-1&select=${select}`);
    await says("#panel", /^Click/);
  }
});

feature("a picture zooms and is dragged", async () => {
  await explore(PAIRS, "4");
  const measure = (name) => page.evaluate((name) => document.querySelector("#right-body")[name], name);
  await page.drag({ x: 840, y: 500 }, { x: 840, y: 300 });
  assert.equal(await measure("scrollTop"), 200);
  await shows("#panes [data-mark]", []);
  await page.click("#right-foot button", "Fit");
  assert.equal(await measure("scrollHeight"), await measure("clientHeight"));
  await page.click("#right-foot button", "+");
  assert.ok((await measure("scrollHeight")) > (await measure("clientHeight")));
  await page.press("?");
  await says("#help", /step the machine/);
});

feature("markup in the source or in the name of its file stays text", async () => {
  const comment = '// </script><img src="x"><!-- 🦀 &amp;';
  await explore(`${comment}\nreturn input / 0; ${comment}\n`, "1", { name: "<img src=x>.simp" });
  await says('[data-line="1"] .text', new RegExp(`^${comment}$`));
  await page.click("#right-body [data-row]", "/");
  await shows(marked("left", "related"), ["input / 0"]);
  await page.press("End");
  await says("#error", /<img src=x>.simp:2/);
  assert.equal(await page.evaluate(() => document.images.length), 0);
});

feature("every stage and view of PA, SSA and SIMP can be shown, with anything selected", async () => {
  const samples = [
    "cases/irreducible.pa",
    "cases/parallel_phis.ssa",
    "cases/critical_edge.ssa",
    "cases/names.simp",
    "cases/mutual.simp",
  ];
  for (const path of samples) {
    await explore(program(path), "1", { name: path.split("/")[1] });
    const tour = () => {
      const click = (element) => element?.dispatchEvent(new MouseEvent("click", { bubbles: true }));
      const all = (query) => [...document.querySelectorAll(query)];
      let clicks = 0;
      for (const stage of all(".stage .name").map((name) => name.dataset.argument)) {
        click(all(`.name[data-argument="${stage}"]`)[0]);
        for (const view of ["code", "dom", "cfg"]) click(all(`[data-argument="right ${view}"]`)[0]);
        for (const element of all("#right-body :is([data-row], [data-block], [data-value]:first-child)")) {
          click(element);
          clicks += all('#right-body :is([data-mark~="selected"], [data-mark="value"])').length > 0;
        }
        for (const _ of ["on", "off"]) click(all("#diff")[0]);
      }
      return clicks;
    };
    assert.ok((await page.evaluate(tour)) > 50, path);
  }
});

feature("a program of 2,000 lines gives a modest file, without its large graph", async () => {
  const lines = Array.from(
    { length: 500 },
    (_, n) => `if input % ${n + 2} == 0 {\n    total = total + ${n};\n}\nprint(total);\n`,
  );
  await explore(`total = 0;\n${lines.join("")}`, "12");
  assert.ok(statSync(PAGE_FILE).size < 5e6);
  await page.press("g");
  await says("#right-body", /more than 300 is not drawn/);
  await page.press("c");
  await page.click('[data-line="1999"]');
  await says(marked("right", "related"), /\+ 499/);
  await page.press("]", "n");
  await says("#diff-body", /\+ 499/);
});
