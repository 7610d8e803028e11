// "Check my work": the verdict of `simpc grade` on the answer, with the program as the task.

import { button, byId, html, prose, remark, replace } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { state, update } from "../../views/src/explorer/script/state.js";
import { Lane, Thread } from "./library.js";
import { EDITORS } from "./texts.js";
import { TEXTS, jobOf, languageOf } from "./work.js";

const GRADES = new Lane();

const VERDICTS = {
  proved: "It is a right SSA form of the task, for every input.",
  agrees: "It behaves as the task does on each input that was tried. That is a test, and no proof.",
  differs: "It does not behave as the task does.",
  timeout: "It runs on and on where the task ends.",
  rejected: "It breaks a rule of its language.",
};

/** The grade, or what stands in its way. It is missing while the library works on it. */
export function currentGrade() {
  if (!TEXTS.every((text) => state[text].trim())) return { diagnostics: [] };
  const grade = GRADES.answer({ grade: { task: jobOf("program"), answer: jobOf("answer") } });
  return grade && Object.assign(grade, { diagnostics: grade.diagnostics ?? [] });
}

export function showGrade(grade) {
  byId("guide").open ||= !state.answer.trim();
  if (!grade) return;
  const { verdict, message, error, diagnostics, costs } = grade;
  const line = diagnostics[0]?.places[0]?.start;
  const input = grade.input;
  byId("grade").dataset.verdict = verdict ?? "";
  replace(
    byId("grade"),
    error && [html("h2", {}, "The task must be mended first"), html("p", {}, prose(error.split("\n")[0]))],
    verdict && [
      html("h2", { id: "grade-name" }, verdict),
      remark(VERDICTS[verdict]),
      html("p", { id: "grade-message" }, prose(message)),
      diagnostics[0]?.notes.map((note) => remark(prose(note))),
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
    if (languageOf("program") !== "simp") return EDITORS.answer.replaceText(state.program);
    const thread = new Thread();
    const { text, error } = await thread.ask({ emit: { job: jobOf("program"), subject: "pa" } });
    thread.stop();
    if (error) showGrade({ error, diagnostics: [] });
    else EDITORS.answer.replaceText(text);
  },
});
