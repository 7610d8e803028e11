// Every sentence in the library's source that names a flag or a command, as the page would word it.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { forThePage, reword } from "../../web/script/wording.js";
import { ask, job } from "./library.mjs";
import { ROOT } from "./project.mjs";

const ADVICE = /(^|[ `])--[a-z]{2}|`simpc /;

function sentences() {
  const paths = ["compiler/src", "proof/src", "runtime/src", "src", "views/src", "vm/src"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  return paths
    .filter((path) => path.endsWith(".rs") && !path.startsWith(join("src", "bin")))
    .flatMap((path) => readFileSync(join(ROOT, path), "utf8").split("\n"))
    .flatMap((line) => line.match(/^\s*\/\/\/ (.*)/)?.[1] ?? line.match(/"([^"\\]|\\.)*"/g) ?? [])
    .map((literal) => literal.replace(/^"|"$/g, ""))
    .filter((sentence) => ADVICE.test(sentence));
}

test("no sentence of the library keeps its flags and commands, as a headline or as a note", () => {
  const found = sentences();
  assert.ok(found.length > 20);
  for (const sentence of found) {
    assert.notEqual(reword(sentence), "");
    for (const start of ["", "help: ", "  = note: "]) assert.doesNotMatch(reword(start + sentence), ADVICE);
  }
});

test("a flag becomes the page's control, and advice that the page cannot follow goes", () => {
  const answer = {
    text: "`--nodes blocks`",
    error: "too large; try `--nodes blocks` without `--iterations`; or raise `--max-steps`",
    faults: [{ notes: ["help: run `simpc equiv a b`", "note: kept"] }],
  };
  assert.deepEqual(forThePage(answer), {
    text: "`--nodes blocks`",
    error: "too large; try “Nodes: blocks” without “Each round”",
    faults: [{ notes: ["note: kept"] }],
  });
});

test("what a program says is quoted as it stands", () => {
  for (const text of [
    "count = 1; --count; return count;",
    "return y; // try `--nodes blocks`; `simpc run`",
  ]) {
    const checked = ask({ check: job(text) });
    assert.ok(checked.diagnostics[0].rendered.includes(text));
    assert.deepEqual(forThePage(structuredClone(checked)), checked);
  }
});
