// Measures the built playground in Chromium, against its three targets:
//
//     npm --prefix web run build && npm --prefix tests/browser ci && node tests/browser/benchmark.mjs

import { launch, Page } from "./browser.mjs";
import { program } from "./project.mjs";
import { builtFiles, gzippedSize, serve } from "./server.mjs";

const [STARTS, EDITS] = [5, 30];

/** A workload of several functions and loops, made up to 100 lines. */
const WORKLOAD = program("held-out/shortest_paths.simp").trim().split("\n");
const PADDING = Array.from({ length: 100 - WORKLOAD.length }, (_, line) => `print(input * ${line + 2});`);
const MAIN = WORKLOAD.indexOf("n = input;");
const TEXT = [...WORKLOAD.slice(0, MAIN), ...PADDING, ...WORKLOAD.slice(MAIN)].join("\n");

/** Runs in the page. It notes when the page, once it has shown its answers, has been painted. */
function watch() {
  window.times = [];
  let start = 0;
  addEventListener("beforeinput", (event) => (start = event.timeStamp), true);
  const isDone = ({ oldValue, target }) => oldValue === "true" && target.ariaBusy === "false";
  const afterPaint = (action) => requestAnimationFrame(() => setTimeout(action));
  new MutationObserver((changes) => {
    if (changes.some(isDone)) afterPaint(() => times.push(performance.now() - start));
  }).observe(document, { subtree: true, attributeFilter: ["aria-busy"], attributeOldValue: true });
}

/** Opens `url` in a new browser, which has nothing in its caches, and gives the times that were noted. */
async function session(url, edits) {
  const browser = await launch("chromium");
  const page = new Page(await browser.newPage(), "chromium");
  await page.tab.evaluateOnNewDocument(watch);
  await page.open(url);
  await page.until(() => times.length > 0);
  if (edits > 0) {
    await page.evaluate(() => document.querySelector("#program .cm-scroller").scrollTo(0, 600));
    await page.until(() => document.querySelector("#program .cm-content").textContent.includes("input * 2"));
    await page.click("#program .cm-line", "print(input * 2)");
    await page.settled();
  }
  for (let edit = 0; edit < edits; edit++) {
    const count = await page.evaluate(() => times.length);
    await page.type(` print(${edit});`);
    await page.until((count) => times.length > count, count);
  }
  const noted = await page.evaluate(() => times);
  await browser.close();
  return noted;
}

function summary(times) {
  const sorted = [...times].sort((one, other) => one - other).map(Math.round);
  return `${sorted[sorted.length >> 1]} ms (${sorted[0]} to ${sorted.at(-1)})`;
}

const server = await serve();
console.log("| | Target | Median (least to most) |\n|---|--:|--:|");
console.log(`| download, gzipped | 1,200 kB | ${Math.ceil(gzippedSize(builtFiles()) / 1000)} kB |`);
const starts = [];
while (starts.length < STARTS) starts.push((await session(server.url, 0))[0]);
console.log(`| ready | 1,000 ms | ${summary(starts)} |`);
const VIEWS = {
  "its flow graph": {},
  "what a pass changed": { left: "ssa", right: "copy-prop", diff: "on", tab: "changes" },
  "the machine": { tab: "machine", input: "9" },
  "a table": { mode: "tables" },
};
for (const [name, view] of Object.entries(VIEWS)) {
  const times = await session(`${server.url}#${new URLSearchParams({ program: TEXT, ...view })}`, EDITS);
  console.log(`| an edit, with ${name} in view | 100 ms | ${summary(times.slice(-EDITS))} |`);
}
server.close();
