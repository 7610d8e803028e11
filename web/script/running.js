// Run and Stop. Stopping ends the worker, so no program can outlast it.

import { byId, counted, html, prose, remark, replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { state } from "../../views/src/explorer/script/state.js";
import { Thread } from "./library.js";
import { diagnosticButton } from "./texts.js";
import { inputValue, jobOf } from "./work.js";

const RUNNER = new Thread();

/** What the run has printed that is not on the page yet. It is missing when nothing runs. */
let pending;

function setRunning(isRunning) {
  pending = isRunning ? { head: "" } : undefined;
  replace(byId("start"), isRunning ? "■ Stop" : "▶ Run");
  byId("start").classList.toggle("running", isRunning);
}

/** Ends any run, and puts its output away. */
export function clearRun() {
  RUNNER.stop();
  setRunning(false);
  for (const part of byId("console").children) replace(part);
  byId("console").hidden = true;
}

async function run() {
  clearRun();
  byId("console").hidden = false;
  if (inputValue() === undefined)
    return finish("Nothing ran: the input must be a whole number of 64 bits, such as 10 or -3.");
  setRunning(true);
  replace(byId("ending"), remark("Running…"));
  const { text } = state;
  const { result, stop, error } = await RUNNER.ask({ run: jobOf(text) }, receive);
  // A run may have taken much memory, which only the end of its worker gives back.
  RUNNER.stop();
  if (error) return finish(["Nothing ran: ", prose(error.split("\n")[0].replace(/^error: /, ""))]);
  if (stop) return finish(undefined, diagnosticButton(text, stop));
  replace(byId("returned"), result && `${result}\n`);
  finish(result ? "It has ended. The last line is its result." : "It has ended, with no result.");
}

function receive({ head = "", ...rest }) {
  if (!pending.isDue) requestAnimationFrame(flush);
  pending = { ...pending, ...rest, head: pending.head + head, isDue: true };
}

function flush() {
  if (!pending) return;
  const { head, tail, omitted } = pending;
  pending = { head: "" };
  if (head) byId("printed").append(html("div", {}, head));
  if (tail)
    replace(
      byId("latest"),
      omitted > 0 && remark(`… ${counted(omitted, "line")} left out …`),
      html("div", {}, tail),
    );
  byId("console").scrollTop = byId("console").scrollHeight;
}

function finish(sentence, trap) {
  flush();
  setRunning(false);
  replace(byId("ending"), trap ?? remark(sentence));
  byId("console").scrollTop = trap ? byId("ending").offsetTop - 40 : byId("console").scrollHeight;
}

Object.assign(COMMANDS, {
  run,
  runOrStop() {
    if (!pending) return run();
    RUNNER.stop();
    finish("Stopped.");
  },
});
