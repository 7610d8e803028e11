// Run and Stop. Stopping ends the worker, so no program can outlast it.

import { byId, counted, html, prose, remark, replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { state } from "../../views/src/explorer/script/state.js";
import { controlOf } from "./controls.js";
import { Thread } from "./library.js";
import { diagnosticButton, headlineOf } from "./texts.js";
import { inputFault, jobOf } from "./work.js";

const RUNNER = new Thread();

/** What the run has printed that is not on the page yet. It is missing when nothing runs. */
let pending;

/** The `text`, the `input` and the whole `job` of the run whose output is shown. */
let started;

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
  byId("console").hidden = byId("outdated").hidden = true;
  started = undefined;
}

/** Sees to it that no run goes on unseen, and that no output passes for that of something else. */
export function followState() {
  if (!started) return;
  if (started.input !== state.input || started.text !== state.text) return clearRun();
  if (pending && state.mode === "check") stop("Stopped, since Check my work was opened.");
  byId("outdated").hidden = started.job === JSON.stringify(jobOf(state.text));
}

async function run() {
  clearRun();
  if (inputFault()) return controlOf("input").focus();
  byId("console").hidden = false;
  setRunning(true);
  replace(byId("ending"), remark("Running…"));
  const { text, input } = state;
  started = { text, input, job: JSON.stringify(jobOf(text)) };
  const { result, stop: trap, error, isInternal } = await RUNNER.ask({ run: jobOf(text) }, receive);
  // A run may have taken much memory, which only the end of its worker gives back.
  RUNNER.stop();
  if (error) return finish([isInternal ? "The run failed: " : "Nothing ran: ", prose(headlineOf(error))]);
  if (trap) return finish(undefined, diagnosticButton(text, trap));
  replace(byId("returned"), result && `${result}\n`);
  finish(result ? "It has ended. The last line is its result." : "It has ended, with no result.");
}

function receive({ head = "", ...rest }) {
  if (!pending.isDue) requestAnimationFrame(flush);
  pending = { ...pending, ...rest, head: pending.head + head, isDue: true };
}

/** The output is followed as it grows, unless the reader has scrolled back. */
function isAtEnd() {
  const { scrollTop, clientHeight, scrollHeight } = byId("console");
  return scrollHeight - clientHeight - scrollTop < 2;
}

function flush() {
  if (!pending) return;
  const [{ head, tail, omitted }, follows] = [pending, isAtEnd()];
  pending = { head: "" };
  if (head) byId("printed").append(html("div", {}, head));
  if (tail)
    replace(
      byId("latest"),
      omitted > 0 && remark(`… ${counted(omitted, "line")} left out …`),
      html("div", {}, tail),
    );
  if (follows && !isAtEnd()) byId("console").scrollTop = byId("console").scrollHeight;
}

function finish(sentence, trap) {
  flush();
  setRunning(false);
  replace(byId("ending"), trap ?? remark(sentence));
  byId("console").scrollTop = trap ? byId("ending").offsetTop - 40 : byId("console").scrollHeight;
}

/** What the worker had printed and not yet sent ends with it. */
function stop(sentence) {
  RUNNER.stop();
  flush();
  const cut = " The output is cut short: the program may have printed more than is shown.";
  finish(byId("printed").firstChild ? sentence + cut : sentence);
}

Object.assign(COMMANDS, { run, runOrStop: () => (pending ? stop("Stopped.") : run()) });

controlOf("input").addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && !ctrlKey && !metaKey) run();
});
