// What tests do with the playground.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach } from "node:test";
import { setTimeout } from "node:timers/promises";

import { page, scratch } from "./feature.mjs";
import { SIMPC } from "./project.mjs";
import { serve } from "./server.mjs";

/** Each test has a server of its own, and so an origin whose storage is empty. */
export let server;
beforeEach(async () => {
  server = await serve();
});
afterEach(() => server.close());

/** What the command line says of `text`, in a file of the name that the page gives it. */
export function simpc(text, words, name = "program.simp") {
  writeFileSync(join(scratch, name), text);
  return spawnSync(SIMPC, words.replace("FILE", name).split(" "), { cwd: scratch, encoding: "utf8" });
}

/** Does what the page's `method` does, and waits for the views to follow. */
const settling =
  (method) =>
  (...values) =>
    page[method](...values).then(() => page.settled());

export const click = settling("click");
export const press = settling("press");
export const type = settling("type");
export const choose = settling("choose");
export const reload = settling("reload");
export const visit = settling("open");

/** Follows a link that has the settings of `work`. */
export const open = (work = {}) => visit(`${server.url}#${new URLSearchParams(work)}`);

export const setting = (key) => `[data-setting="${key}"]`;

export const textOf = async (editor) => (await page.texts(`#${editor} .cm-line`)).join("\n");

/** The items of the menu of works, or of one `group` of it. */
export const works = (group = "") =>
  page.evaluate(
    (query) => [...document.querySelectorAll(query)].map(({ value, text }) => ({ value, text })),
    `#works optgroup${group} option`,
  );

/** Selects all that `editor` holds, and pastes `text` over it. */
export async function rewrite(editor, text) {
  await page.click(`#${editor} .cm-line`);
  await page.press("Control+a");
  const paste = (text) => {
    const event = new Event("paste", { bubbles: true, cancelable: true });
    document.activeElement.dispatchEvent(Object.assign(event, { clipboardData: { getData: () => text } }));
  };
  await page.evaluate(paste, text);
  await page.settled();
}

/** Does `action`, after which the library gives the page a new text for `editor`, and waits for that. */
async function replacing(editor, action) {
  const isOther = (editor, before) => {
    const now = [...document.querySelectorAll(`#${editor} :is(.cm-content, .notes)`)].map(
      (it) => it.textContent,
    );
    return now.join() !== before && now.join();
  };
  const before = await page.evaluate(isOther, editor);
  await action();
  await page.until(isOther, editor, before);
  await page.settled();
}

export const startFromTask = () => replacing("answer", () => page.click("#from-task"));

/** Opens a file of these `bytes` in `editor`. */
export async function openFile(editor, name, bytes) {
  writeFileSync(join(scratch, name), bytes);
  const picker = await page.tab.$(`#${editor} [type="file"]`);
  await replacing(editor, () => picker.uploadFile(join(scratch, name)));
}

export const fieldOf = (query) => page.evaluate((query) => document.querySelector(query).value, query);

/** Runs the program to its end, and gives its output and result. */
export async function run() {
  await page.click("#start", "Run");
  await page.until(() => !document.querySelector("#start.running"));
  return (await page.texts("#printed, #returned")).join("");
}

/** Presses a button that saves a file, and gives what the file holds. */
export async function saved(query, name) {
  const path = join(scratch, name);
  rmSync(path, { force: true });
  await page.click(query);
  // Firefox makes an empty file first.
  while (!existsSync(path) || statSync(path).size === 0) await setTimeout(20);
  return readFileSync(path, "utf8");
}
