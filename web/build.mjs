// Builds the playground into `web/dist`, a folder of static files:
//
//     npm --prefix web run build
//
// With `--no-cargo` after a `--`, it takes the WebAssembly that cargo built last.

import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { build } from "esbuild";

const TARGET = "wasm32-unknown-unknown";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const read = (path) => readFileSync(path, "utf8");

if (!process.argv.includes("--no-cargo")) {
  const words = ["build", "--locked", "--package", "simp-web", "--target", TARGET, "--profile", "playground"];
  try {
    execFileSync("cargo", words, { cwd: "..", stdio: "inherit" });
  } catch {
    console.error(`cargo failed. If the target is missing, add it: rustup target add ${TARGET}`);
    process.exit(1);
  }
}

rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: process.cwd(),
  entryPoints: [
    { in: "script/main.js", out: "playground" },
    { in: "script/worker.js", out: "worker" },
    { in: "style/playground.css", out: "playground" },
  ],
  loader: { ".simp": "text", ".pa": "text", ".ssa": "text" },
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
});
copyFileSync(
  resolve("..", process.env.CARGO_TARGET_DIR ?? "target", TARGET, "playground/simp_web.wasm"),
  "dist/simpc.wasm",
);

// The explorer's own markup goes where the page names it.
const explorerPart = (_, name) => read(`../views/src/explorer/${name}.html`);
writeFileSync("dist/index.html", read("index.html").replace(/\{\{(\w+)\}\}/g, explorerPart));

// The editor's licence asks to go wherever its code does.
const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
);
const licenceOf = (folder) =>
  read(`${folder}/${readdirSync(folder).find((name) => /^licen[cs]e/i.test(name))}`);
const licences = [...packages].map(
  (folder) => `${folder.replace("node_modules/", "")}\n\n${licenceOf(folder)}`,
);
writeFileSync("dist/licences.txt", [`simpc\n\n${read("../LICENSE")}`, ...licences].join("\n\n"));

console.log(`The playground is in ${resolve("dist")}`);
