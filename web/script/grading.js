// "Check my work": the verdict of `simpc grade` on the answer, with the program as the task.

import { button, byId, html, prose, remark, replace, revise, span } from "../../views/src/explorer/script/dom.js";
import { COMMANDS } from "../../views/src/explorer/script/input.js";
import { state, update } from "../../views/src/explorer/script/state.js";
import { showFault } from "./controls.js";
import { Lane, MENUS, askOnce } from "./library.js";
import { note } from "./notes.js";
import { NOTHING, headlineOf, replaceText } from "./texts.js";
import { REGISTERS_FAULT, TEXTS, jobOf, languageOf, registerCount } from "./work.js";

const GRADES = new Lane();

/** What each verdict means. */
const VERDICTS = {
  proved: "It is of the kind that is asked for, and right for every input.",
  agrees: "It behaves as the task does on each input that was tried. That is a test, and no proof.",
  differs: "It does not behave as the task does.",
  timeout: "It did not end in time on an input on which the task does.",
  rejected: "It breaks a rule of its language, or of the kind of answer that is asked for.",
  untested: "The task itself ended on no input, so nothing is known of the answer. That is no pass, and no fault of the answer.",
};

function meaningOf({ verdict, isProved }) {
  if (verdict === "proved" && !state.as) return "It is a right SSA form of the task, for every input.";
  if (verdict === "agrees" && isProved) return "It behaves as the task does, for every input. Only a right SSA form is called Proved, unless a kind of answer is chosen.";
  if (verdict === "untested" && isProved) return "It behaves as the task does, but the task itself ended on no input. That is no pass, and no fault of the answer.";
  return VERDICTS[verdict];
}

/** A line for each clause of a message. A semicolon in backticks is code. */
const clausesOf = (message) =>
  message.split(/(?<=; )(?=(?:[^`]*`[^`]*`)*[^`]*$)/).map((clause) => span({}, prose(clause)));

const lacksRegisters = () => state.as === "registers" && !registerCount(state.asRegisters);

/** The grade, or what stands in its way. It is missing while the library works on it. */
export function currentGrade() {
  if (!TEXTS.every((text) => state[text].trim()) || lacksRegisters()) return NOTHING;
  // The input of a run plays no part here.
  const [task, answer] = TEXTS.map((text) => ({ ...jobOf(text), input: "0" }));
  const registers = state.as === "registers" ? registerCount(state.asRegisters) : null;
  const grade = GRADES.answer({ grade: { exercise: { task, kind: state.as || null, registers }, answer } });
  const isWrong = ["differs", "timeout", "rejected"].includes(grade?.verdict);
  return grade && Object.assign(grade, { diagnostics: grade.diagnostics ?? NOTHING.diagnostics, isWrong });
}

function showExercise() {
  const help = MENUS.kind.find(({ name }) => name === state.as)?.help;
  revise(byId("kind-help"), help ? `${help}.` : "Any program is tested, and a right SSA form is proved.");
  for (const part of document.querySelectorAll("[data-kinds]"))
    part.hidden = !part.dataset.kinds.split(" ").includes(state.as || "unset");
  const lowering = byId("exercise").querySelector('[data-setting="munch"]');
  lowering.closest("label").hidden = languageOf("program") !== "simp";
  showFault("asRegisters", lacksRegisters() ? REGISTERS_FAULT : "");
}

export function showGrade(grade) {
  showExercise();
  byId("guide").open ||= !state.answer.trim();
  byId("checking").hidden = Boolean(grade);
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
      remark(meaningOf(grade)),
      html("p", { id: "grade-message" }, clausesOf(message)),
      (verdict === "agrees" || (verdict === "proved" && !["", "ssa"].includes(state.as))) && costTable(costs),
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
  const headings = ["", "answer", "task"].map((heading) => html("th", {}, heading));
  return html("table", {}, html("tr", {}, headings), row("Size (instructions + φs)", "size"), row("Executed", "executed"));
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
