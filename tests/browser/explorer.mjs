// What tests do with the page of `simpc explore`.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { page, scratch } from "./feature.mjs";
import { SIMPC } from "./project.mjs";

export const PAGE_FILE = join(scratch, "page.html");

export const simpc = (...words) =>
  execFileSync(SIMPC, words, { cwd: scratch, encoding: "utf8", stdio: "pipe" });

/** Opens the page that was made last, with the choices of `hash`. */
export const reopen = (hash) => page.open(`${pathToFileURL(PAGE_FILE)}#${hash}`);

/** Makes and opens the page of `text`. The `options` are the rest of the command, its input first. */
export async function explore(text, options, { name = "program.simp", hash = "" } = {}) {
  writeFileSync(join(scratch, name), text);
  simpc("explore", name, ...options.split(" "), "-o", PAGE_FILE);
  await reopen(hash);
}
