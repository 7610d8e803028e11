// What the page says of passes, and how it follows code through inlining.

import assert from "node:assert/strict";

import { explore } from "./explorer.mjs";
import { feature, marked, page, says, shows } from "./feature.mjs";
import { program } from "./project.mjs";

const sentences = "#remarks span:last-child";
const shownFunction = () => page.evaluate(() => document.querySelector("#function").value);
const clickPass = (id) => page.click(`.stage .name[data-argument="${id}"]`);

const LOOPS = `func first(n: int) {
    i = 0;
    while i < n { print(i + 100); i = i + 1; }
}
func second(n: int) {
    i = 0;
    while i < n { print(i + 200); i = i + 2; }
}
first(input);
second(input);
i = 0;
while i < input { print(i + 300); i = i + 3; }
`;

const TWICE = `func cube(x: int) int {
    return x * x * x;
}
func down(n: int) {
    if n > 0 { down(n - 1); print(cube(n)); }
    i = 0; while i < n { print(i); i = i + 1; }
}
down(input);
print(cube(input + 1), cube(input + 2));
`;

feature("a chain of copies names what is read in the end, and the step is proved", async () => {
  await explore("a = input; b = a; c = b; return c + 1;", "1 -O1");
  await clickPass("copy-prop");
  const sentence = (name) => `${name} is only a copy, so input is read in its place.`;
  await shows(sentences, ["a0", "b0", "c0"].map(sentence));
  await says("#proof", /^This step is proved/);
});

feature("a call that was inlined and folded is still found in its caller", async () => {
  await explore("func sq(x: int) int { return x * x; }\nreturn sq(3) + input;", "1", { hash: "function=sq" });
  await clickPass("inline");
  await says("#remarks", /sq is left.*In main program.*is replaced by the body of sq/);
  await shows('.row[data-change="added"] .text', []);
  await clickPass("sccp");
  await says("#panel", /sccp on main program/);
  await shows(sentences, ["t2 is 9 on every path."]);
  await shows('.row[data-change="removed"] .text', ["t2 <- 3 * 3 ⇒ 9"]);
});

feature("a call that stays is not said to be inlined", async () => {
  await explore(program("cases/mutual.simp"), "1", { hash: "function=odd&right=copy-prop&tab=changes" });
  assert.doesNotMatch(await page.text("#panel"), /call/);
  await says("#panel", /nothing to do here/);
});

feature("no pass is blamed for the φ of rret", async () => {
  await explore("return input > 0 && input < 9;", "1 -O1", { hash: "idle=shown" });
  await clickPass("sccp");
  await says("#panel", /nothing to do here/);
  await shows('#diff-body .row:not([data-change="same"])', []);
  await clickPass("prepared");
  await page.click("#right-body [data-row]", "phi");
  await says("#panel", /It is a φ of rret/);
});

feature("a value is followed by what it is, whatever others are called", async () => {
  await explore(LOOPS, "3", { hash: "left=pa&right=opt&rightView=code" });
  const steps = async (side) => (await page.text(marked(side, "definition"))).match(/\+ \d+/g);
  await page.click('#left-body [data-value="i"]');
  assert.deepEqual(await steps("right"), ["+ 3"]);

  await page.choose("#function", "second");
  await page.click('#left-body [data-value="i"]');
  assert.deepEqual(await steps("right"), ["+ 2"]);

  await page.choose("#left-head select", "ssa");
  await page.click("#right-body .row", "+ 200");
  await page.press("v");
  await says("#panel", /Made from, in ssa of second/);
  await shows(`#left-body [data-mark="value"]`, []);
});

feature("a click on a line of another inlined function goes to that function", async () => {
  await explore(LOOPS, "3", { hash: "function=first&right=opt&rightView=code" });
  await page.click('[data-line="7"]');
  assert.equal(await shownFunction(), "second");
  await says("#journey", /^pa.*ssa.*inline, in main program/);
  await says(marked("right", "related"), /\+ 200/);
  assert.doesNotMatch(await page.text(marked("right", "related")), /\+ [13]00/);
});

feature("a function that is inlined in several places is shown in each", async () => {
  await explore(TWICE, "3", { hash: "right=opt&rightView=code" });
  await page.click('[data-line="2"]');
  await says("#right-body", /also inlined in down/);
  const products = await page.texts(marked("right", "related"));
  assert.deepEqual(
    products.map((text) => text.includes(" * ")),
    Array(6).fill(true),
  );
  await says("#journey", /inline, in main program.*inline, in down/);

  // One copy is followed alone, and back to the function that it came from.
  await page.choose("#left-head select", "inline");
  await page.click("#right-body [data-row]", " * ");
  assert.equal((await page.texts(marked("left", "related"))).length, 1);
  await says("#journey", /^pa, in cube/);

  await page.choose("#function", "cube");
  await page.click("#right-body [data-host]");
  assert.equal(await shownFunction(), "down");
  await says(marked("right", "selected"), /n \* n/);
});

feature("a program whose passes are too much for a page says that they are left out", async () => {
  const each = (line) => Array.from({ length: 210 }, (_, k) => line(`v${k}`)).join("\n");
  const steps = each((v) => `${v} = ${v} + input + 1; if ${v} > 900 { break; }`);
  await explore(`${each((v) => `${v} = 0;`)} while true { ${steps} } ${each((v) => `print(${v});`)}`, "1");
  await says("#pipeline", /passes are left out/);
  await page.click("#tabs button", "Passes");
  await says("#panel", /passes are left out/);
});
