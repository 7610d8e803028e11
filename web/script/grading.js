// "Check my work": the verdict of `simpc grade` on the answer, with the program as the task.

import { button, byId, html, prose, remark, replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { state, update } from "../../views/src/explorer/script/state.js";
import { controlOf, showFault } from "./controls.js";
import { Lane, MENUS, askOnce } from "./library.js";
import { note } from "./notes.js";
import { NOTHING, headlineOf, replaceText } from "./texts.js";
import { REGISTERS_FAULT, TEXTS, jobOf, languageOf, registerCount } from "./work.js";

const GRADES = new Lane();

const VERDICTS = {
  proved: "It is a right SSA form of the task, for every input.",
  agrees: "It behaves as the task does on each input that was tried. That is a test, and no proof.",
  differs: "It does not behave as the task does.",
  timeout: "It runs on and on where the task ends.",
  rejected: "It breaks a rule of its language.",
};

const lacksRegisters = () => state.as === "registers" && !registerCount(state.asRegisters);

/** The grade, or what stands in its way. It is missing while the library works on it. */
export function currentGrade() {
  if (!TEXTS.every((text) => state[text].trim()) || lacksRegisters()) return NOTHING;
  // The input of a run plays no part here.
  const [task, answer] = TEXTS.map((text) => ({ ...jobOf(text), input: "0" }));
  const grade = GRADES.answer({ grade: { task, answer } });
  const isWrong = ["differs", "timeout", "rejected"].includes(grade?.verdict);
  return grade && Object.assign(grade, { diagnostics: grade.diagnostics ?? NOTHING.diagnostics, isWrong });
}

function showExercise() {
  byId("exercise").hidden = !MENUS.kind;
  controlOf("asRegisters").closest("label").hidden = state.as !== "registers";
  const lowering = byId("exercise").querySelector('[data-setting="munch"]');
  lowering.closest("label").hidden = languageOf("program") !== "simp";
  showFault("asRegisters", lacksRegisters() ? REGISTERS_FAULT : "");
}

export function showGrade(grade) {
  showExercise();
  byId("guide").open ||= !state.answer.trim();
  if (!grade) return;
  const { verdict, message, error, isInternal, diagnostics, costs } = grade;
  const line = diagnostics[0]?.places[0]?.start;
  const input = grade.input;
  byId("grade").dataset.verdict = verdict ?? (isInternal ? "unknown" : "");
  replace(
    byId("grade"),
    error && [
      html("h2", {}, isInternal ? "Nothing could be checked" : "The task must be mended first"),
      html("p", {}, prose(headlineOf(error))),
    ],
    verdict && [
      html("h2", { id: "grade-name" }, verdict),
      remark(VERDICTS[verdict]),
      html("p", { id: "grade-message" }, prose(message)),
      verdict === "agrees" && costs && costTable(costs),
      html(
        "p",
        { class: "actions" },
        line && button("goTo", `answer ${line.join(" ")}`, {}, `Go to line ${line[0]}`),
        button("showAnswer", null, {}, "See its graph"),
        input && button("stepAnswer", input, {}, `Step it on input ${input}`),
      ),
    ],
  );
}

/** What an optimized answer has saved. */
function costTable([answer, task]) {
  const row = (title, key) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, title),
      [answer, task].map((cost) => html("td", {}, cost[key]?.toLocaleString("en") ?? "–")),
    );
  const headings = ["Instructions", "answer", "task"].map((heading) => html("th", {}, heading));
  return html("table", {}, html("tr", {}, headings), row("written", "size"), row("executed", "executed"));
}

const ANSWER_IN_VIEW = {
  mode: "stages",
  text: "answer",
  left: "source",
  right: "ssa",
  rightView: "cfg",
  diff: "",
  select: "",
};

Object.assign(COMMANDS, {
  showAnswer: () => update({ ...ANSWER_IN_VIEW, tab: "selection" }),
  stepAnswer: (input) => update({ ...ANSWER_IN_VIEW, tab: "machine", run: "ssa", step: "0", input }),

  async startFromTask() {
    const { text, error } =
      languageOf("program") === "simp"
        ? await askOnce({ emit: { job: jobOf("program"), subject: "pa" } })
        : { text: state.program };
    if (error) return note("answer", "refusal", "There is no PA to start from: ", prose(headlineOf(error)));
    replaceText("answer", text, languageOf("answer") === "pa" ? "pa" : "ssa");
  },
});
