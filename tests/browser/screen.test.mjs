// The page fits a laptop's screen and a phone's.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";

import { SCREENS } from "./browser.mjs";
import { explore } from "./explorer.mjs";
import { feature, page, says, shows } from "./feature.mjs";
import { click, open } from "./playground.mjs";
import { program, ROOT } from "./project.mjs";

const TWELVE_BLOCKS = `s = 0; i = 0;
while i < input {
    j = 0;
    while j < i {
        if j % 2 == 0 { s = s + j; } else { s = s - 1; }
        j = j + 1;
    }
    if s > 100 { s = 0; }
    i = i + 1;
}
return s;`;

/** Of the displayed texts that `query` finds in the right pane: how many, the least size, and how many are cut off. */
const measure = (query) =>
  page.evaluate((query) => {
    const body = document.querySelector("#right-body");
    const frame = body.getBoundingClientRect();
    const texts = [...body.querySelectorAll(query)].filter(
      (text) => text.checkVisibility() && text.getClientRects().length > 0,
    );
    const size = (text) => Number.parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().d;
    const isCutOff = ({ left, right, top, bottom }) =>
      left < frame.left || right > frame.right || top < frame.top || bottom > frame.bottom;
    return {
      count: texts.length,
      isLegible: Math.min(...texts.map(size)) >= 11,
      cutOff: texts.filter((text) => isCutOff(text.getBoundingClientRect())).length,
    };
  }, query);

async function assertGraphAndTreeFit() {
  assert.equal((await measure("[data-row] text")).isLegible, true);
  await page.click("#right-foot button", "Fit");
  assert.deepEqual(await measure(".node text"), { count: 12, isLegible: true, cutOff: 0 });
  await page.click("#right-head button", "Dominators");
  await page.click("#right-body .outline .name", "14");
  await page.until(() => document.body.ariaBusy !== "true");
  assert.deepEqual(await measure(".node text"), { count: 24, isLegible: true, cutOff: 0 });
  await shows('#right-body [data-mark~="frontier"] .name', ["6", "6"]);
  await says("#right-foot", /DF\(14\) = \{6\}/);
}

feature("12 blocks, their dominator tree and a frontier are seen together, legibly", async () => {
  await explore(TWELVE_BLOCKS, "3");
  await assertGraphAndTreeFit();
  for (const screen of Object.values(SCREENS)) {
    await page.tab.setViewport(screen);
    await open({ program: TWELVE_BLOCKS });
    await says("#right-foot", /Whole graph/);
    await assertGraphAndTreeFit();
  }
});

feature("a picture in Tables is zoomed", async () => {
  await open({ program: TWELVE_BLOCKS, mode: "tables", emit: "cfg", format: "svg" });
  const overflow = () =>
    page.evaluate((body = document.querySelector("#picture-body")) => body.scrollHeight - body.clientHeight);
  assert.ok((await overflow()) > 0);
  await page.click("#picture-foot button", "Fit");
  assert.equal(await overflow(), 0);
  await page.click("#picture-foot button", "+");
  assert.ok((await overflow()) > 0);
  await click("#subjects button", "liveness");
  await shows("#picture-foot", []);
});

/** What is wrong with the layout: a page that is too wide, and controls that are off it or squeezed. */
function misfits() {
  const { scrollWidth, clientWidth } = document.documentElement;
  const controls = [...document.querySelectorAll("button, select, input")].filter(
    (one) => one.checkVisibility() && !one.closest("#pipeline, #subjects"),
  );
  const isMisfit = (control) => {
    const { left, right, width } = control.getBoundingClientRect();
    return (
      left < 0 || right > clientWidth + 1 || (control.matches("select, input:not([type])") && width < 40)
    );
  };
  return [
    ...(scrollWidth > clientWidth ? ["the page is too wide"] : []),
    ...(document.querySelector("#top").getBoundingClientRect().top < 0 ? ["the top bar is gone"] : []),
    ...controls.filter(isMisfit).map((control) => control.cloneNode().outerHTML),
  ];
}

feature("every view fits a phone, and nothing scrolls the page but the reader", async () => {
  await page.tab.setViewport(SCREENS.phone);
  const assertFits = async (view) => assert.deepEqual(await page.evaluate(misfits), [], view);
  await open();
  assert.equal(await page.evaluate(() => scrollY), 0);
  await open({
    program: program("held-out/shortest_paths.simp"),
    answer: program("homework/stale_version.ssa"),
  });
  assert.equal(await page.evaluate(() => scrollY), 0);
  await click("#right-body [data-row]", "ret");
  assert.ok(
    await page.evaluate(() => document.querySelector("#right-body").getBoundingClientRect().top < 400),
  );
  for (const [query, text] of [
    ["#tabs button", "Machine"],
    [".stage .name", "copy-prop"],
    ["#diff", ""],
    ["#modes button", "Tables"],
    ["#subjects button", "colouring"],
    ["#modes button", "Check my work"],
    ["#modes button", "Stages"],
  ]) {
    await click(query, text);
    await assertFits(`${query} ${text}`);
  }
  for (const query of ["#share", "#my-work", "#choose-passes"]) {
    await page.click(query);
    await assertFits(query);
    await page.click("dialog button", "Done");
  }
  await explore(TWELVE_BLOCKS, "3");
  await assertFits("simpc explore");
});

test("the styles have each prefix that Safari needs", () => {
  const { transformSync } = createRequire(join(ROOT, "web/package.json"))("esbuild");
  const prefixed = (css) => css.match(/-webkit-[a-z-]+/g) ?? [];
  for (const folder of ["web/style", "views/src/explorer/style"]) {
    for (const name of readdirSync(join(ROOT, folder))) {
      const css = readFileSync(join(ROOT, folder, name), "utf8");
      assert.deepEqual(
        prefixed(transformSync(css, { loader: "css", target: "safari16.5" }).code),
        prefixed(css),
        name,
      );
      // Safari reads only the line from this shorthand.
      assert.doesNotMatch(css, /text-decoration: \w+ /, name);
    }
  }
});
