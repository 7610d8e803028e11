// A feature is a test that runs in each browser, in a new tab.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { BROWSERS, launch, Page } from "./browser.mjs";

/** A folder for the files of the tests, and for those that the page saves. */
export const scratch = mkdtempSync(join(tmpdir(), "simpc-browser-"));

/** The tab that the running feature uses. */
export let page;

const browsers = new Map();
let tabs = [];

after(async () => {
  for (const browser of browsers.values()) await browser.close();
  rmSync(scratch, { recursive: true });
});

/** Opens another tab, which becomes the `page`. */
export async function newTab(browserName = page.browserName) {
  if (!browsers.has(browserName)) browsers.set(browserName, await launch(browserName, scratch));
  page = new Page(await browsers.get(browserName).newPage(), browserName);
  tabs.push(page);
}

/** Makes an earlier tab the `page` again. */
export async function returnTo(earlier) {
  page = earlier;
  await page.tab.bringToFront();
}

/** It fails too if a page writes to the console, throws, or asks for what is not its own. */
export function feature(name, steps) {
  for (const browserName of BROWSERS) {
    test(`${name}, in ${browserName}`, { timeout: 600_000 }, async () => {
      try {
        await newTab(browserName);
        await steps();
        assert.deepEqual(
          tabs.flatMap(({ faults }) => faults),
          [],
        );
      } finally {
        for (const { tab } of tabs) await tab.close();
        tabs = [];
      }
    });
  }
}

/** The displayed elements that `query` finds have just the texts `expected`. */
export const shows = async (query, expected) => assert.deepEqual(await page.texts(query), expected);

export const says = async (query, pattern) => assert.match(await page.text(query), pattern);

/** The query for what has `mark` in the pane on one `side`. */
export const marked = (side, mark) => `#${side}-body [data-mark~="${mark}"]`;
