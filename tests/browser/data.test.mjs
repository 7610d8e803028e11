// Holds `web/src/data.d.ts` to what Rust really sends. Each answer is written out as a literal of its type,
// so the type checker finds a field that is missing, one that is not described, and one of another type.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { ask, job } from "./library.mjs";
import { program, ROOT } from "./project.mjs";

const sample = (path) => job(program(path), path.split(".").at(-1));

const JOBS = [
  ...["examples/average.simp", "course/tour.simp", "course/swap.ssa", "cases/not_dominated.ssa"].map(sample),
  job("x <- input\nagain: x <- x - 1\nifn x goto done\ngoto again\ndone: ret\n", "pa"),
  job("a = int[2]; a[0] = 1; print(a[0]); return a[input];"),
  job("return y;"),
];

function* questions() {
  yield* ["menus", { decode: { name: "a.simp", bytes: [32] } }];
  const passes = ask("menus").level.at(-1).passes;
  const options = { nodes: "blocks", stage: "", iterations: false, compact: false };
  for (const one of JOBS) {
    yield* [{ check: one }, { counts: one }, { run: one }, { emit: { job: one, subject: "pa" } }];
    yield { explore: { job: one, stages: ["ssa", "bytecode", ...passes], run: "ssa" } };
    for (const format of ["text", "svg"])
      yield { emit: { job: one, subject: "dom", options: { ...options, format } } };
    yield* [sample("homework/sum.pa"), one].map((task) => ({ grade: { exercise: { task }, answer: one } }));
  }
}

function typeCheck(declarations) {
  const folder = mkdtempSync(join(tmpdir(), "simpc-data-"));
  writeFileSync(join(folder, "data.ts"), declarations.join("\n"));
  const tsc = join(ROOT, "tests/browser/node_modules/typescript/bin/tsc");
  const words = [tsc, "--noEmit", "--strict", join(ROOT, "web/src/data.d.ts"), "data.ts"];
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { cwd: folder, encoding: "utf8" });
  rmSync(folder, { recursive: true });
  return { status, complaints: stdout + stderr };
}

test("every answer of the library has the type that is described", () => {
  const answered = new Set();
  const declarations = [...questions()].map((question, number) => {
    const [kind] = typeof question === "string" ? [question] : Object.keys(question);
    const answer = ask(question);
    if (!answer.error) answered.add(kind);
    const type = answer.error ? "Library.Refusal" : `Library.Answers["${kind}"]`;
    return `const ${kind}${number}: ${type} = ${JSON.stringify(answer)};`;
  });
  const everyKind = JSON.stringify(Object.fromEntries([...answered].map((kind) => [kind, true])));
  declarations.push(`const answered: Record<keyof Library.Answers, true> = ${everyKind};`);
  assert.deepEqual(typeCheck(declarations), { status: 0, complaints: "" });
});

test("a field that is not described is found, however deep it lies", () => {
  const data = ask({ explore: { job: JOBS[0], stages: [] } });
  data.functions[0].novelty = 1;
  assert.match(typeCheck([`const data: Explorer.Data = ${JSON.stringify(data)};`]).complaints, /novelty/);
});

test("every script that is linted has its types checked too", () => {
  const { includes } = JSON.parse(readFileSync(join(ROOT, "biome.json"), "utf8")).files;
  for (const folder of ["web/script", "views/src/explorer/script"]) {
    const paths = readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`);
    for (const path of paths.filter((one) => !includes.includes(`!${one}`)))
      assert.match(readFileSync(join(ROOT, path), "utf8"), /^\/\/ @ts-check\n/, path);
  }
});
