// Runs the modules of the programs in Node and in wasmtime, which must be on the PATH:
//
//     cargo build && node --test tests/hosts/webassembly.test.mjs

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { WASI } from "node:wasi";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const SIMPC = process.env.SIMPC ?? resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/simpc");
const TRAP_KINDS = [
  null,
  "division-by-zero",
  "remainder-by-zero",
  "index-out-of-bounds",
  "negative-length",
  "dead-array",
];

const scratch = mkdtempSync(join(tmpdir(), "simpc-modules-"));
after(() => rmSync(scratch, { recursive: true }));

function build(program, name, ...options) {
  const module = join(scratch, name);
  execFileSync(SIMPC, ["build", join(ROOT, program), "--target=wasm", "-o", module, ...options], {
    stdio: "pipe",
  });
  return module;
}

/** A module returns a bool as a number, so a last line is compared as one. */
const plain = (output) => output.replace(/true\n$/, "1\n").replace(/false\n$/, "0\n");

function onSimpc(program, input) {
  const run = spawnSync(SIMPC, ["run", join(ROOT, program), input, "--message-format=json"], {
    encoding: "utf8",
  });
  const trap = run.stderr
    .split("\n")
    .filter(Boolean)
    .map(JSON.parse)
    .find(({ kind }) => kind === "trap");
  assert.equal(run.status, trap ? 3 : 0, run.stderr);
  return { output: plain(run.stdout), trap: trap && { kind: trap.trap, line: trap.line } };
}

function onNode(module, input) {
  const printed = join(scratch, "printed");
  const stdout = openSync(printed, "w");
  const wasi = new WASI({ version: "preview1", stdout });
  const imports = { wasi_snapshot_preview1: wasi.wasiImport };
  const instance = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(module)), imports);
  wasi.initialize(instance);
  const { main, trap_kind, trap_line } = instance.exports;
  let result, trap;
  try {
    result = main(BigInt(input));
  } catch (error) {
    assert(error instanceof WebAssembly.RuntimeError, error);
    trap = { kind: TRAP_KINDS[trap_kind.value], line: trap_line.value };
  }
  closeSync(stdout);
  return { output: plain(readFileSync(printed, "utf8") + (result === undefined ? "" : `${result}\n`)), trap };
}

/** Its command shows no globals, but the kind of a trap is a name in the backtrace. */
function onWasmtime(module, input, name = "main") {
  const run = spawnSync("wasmtime", ["run", "-Ccache=n", "--invoke", name, module, input], {
    encoding: "utf8",
  });
  assert.ifError(run.error);
  const kind = run.stderr.match(/simp\.(\w+)/)?.[1].replaceAll("_", "-");
  assert.equal(run.status === 0, kind === undefined, run.stderr);
  return { output: plain(run.stdout), kind };
}

for (const folder of ["examples", "cases", "course", "workloads"]) {
  for (const name of readdirSync(join(ROOT, "programs", folder))) {
    const program = join("programs", folder, name);
    const runs = readFileSync(join(ROOT, program), "utf8").matchAll(/^\/\/ run: (-?\d+)/gm);
    // The last run of a workload is a long one.
    const inputs = [...runs].map(([, input]) => input).slice(0, folder === "workloads" ? -1 : undefined);
    if (inputs.length === 0) continue;
    test(`${program} does what it does on simpc`, () => {
      const modules = ["-O0", "-O2"].map((level) => build(program, `${level}.wasm`, level));
      for (const input of inputs) {
        const { output, trap } = onSimpc(program, input);
        for (const module of modules) {
          assert.deepEqual(onNode(module, input), { output, trap }, `${module} on ${input}, in Node`);
          assert.deepEqual(onWasmtime(module, input), { output, kind: trap?.kind }, `${module} on ${input}`);
        }
      }
    });
  }
}

test("the main program can have another name", () => {
  const module = build("programs/examples/sum.simp", "total.wasm", "--export", "total");
  assert.equal(onWasmtime(module, "100", "total").output, "4950\n");
});

test("the scripts of the manual print what their last comments say", () => {
  for (const name of ["sum", "primes", "average"]) build(`programs/examples/${name}.simp`, `${name}.wasm`);
  const manual = readFileSync(join(ROOT, "docs/webassembly.md"), "utf8");
  const scripts = [...manual.matchAll(/^```js\n(.*?)^```/gms)].map(([, script]) => script);
  assert(scripts.length > 0);
  for (const script of scripts) {
    writeFileSync(join(scratch, "script.mjs"), script);
    const printed = execFileSync(process.execPath, ["script.mjs"], { cwd: scratch, encoding: "utf8" });
    assert.equal(printed.trim().replaceAll("\n", ", "), [...script.matchAll(/\/\/ prints (.*)/g)].at(-1)[1]);
  }
});
