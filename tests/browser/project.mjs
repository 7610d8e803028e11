// The checkout, its debug build and its programs.

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SIMPC =
  process.env.SIMPC ?? resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/simpc");

/** The text of a file in `programs/`, without its comments. */
export const program = (path) =>
  readFileSync(join(ROOT, "programs", path), "utf8").replace(/^\/\/.*\n/gm, "");
