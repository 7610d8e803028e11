// The small-step machine: the rule that was just applied, and the state that it left.

import { DATA, functionTitle, runnableStages } from "./data.js";
import { abridged, byId, counted, html, option, prose, remark, replace, section, span } from "./dom.js";
import { rowText } from "./listing.js";
import { host, state } from "./state.js";

const RULES = {
  pConst: "assigns a constant",
  pTempVar: "copies a variable",
  pRegister: "copies the register",
  pOp: "applies an operator",
  pGoto: "jumps",
  pIfn0: "the test is 0, so it jumps",
  pIfnNot0: "the test is not 0, so it goes on",
  pPhi2: "a φ looks at the previous label",
  pPhi1: "no φ is left at this label",
  pCall: "enters a function",
  pRet: "returns",
  pAlloc: "makes an array",
  pRef: "reads an element",
  pDeref: "writes an element",
  pLen: "reads a length",
  pFree: "frees an array",
  pPrint: "prints a line",
};

export function machinePanel(machine) {
  if (!machine) return remark("This program cannot run.");
  const { stage, count, last, next, calls, arrays, output, end } = machine;
  const { steps, end: ending } = stage.run;
  const total = steps.length.toLocaleString("en");
  const instruction = ({ row }) =>
    html(
      "div",
      { class: "instruction" },
      span({ class: "label" }, row.label),
      span({ class: "text" }, rowText(row, span)),
    );
  const names = calls.map((call) => functionTitle(call.name));
  if (names.length > 6) names.splice(1, names.length - 5, `… ${names.length - 5} more`);
  return [
    ending.cut &&
      html(
        "p",
        { id: "cut", class: "notice" },
        `The recording was cut after ${total} steps. `,
        host.hasEditor ? "Run goes on to the end." : prose("`--trace-steps` sets how many."),
      ),
    section(
      `Step ${count.toLocaleString("en")} of ${total}`,
      last
        ? [
            html("p", { class: "step" }, html("b", { id: "rule" }, last.rule), ` ${RULES[last.rule] ?? ""}`),
            instruction(last),
            choice(last),
          ]
        : remark("No rule has been applied yet."),
    ),
    end &&
      "result" in end &&
      section(
        "The run has ended",
        html(
          "p",
          { id: "result" },
          end.result === null ? "It has no result." : ["Its result is ", html("code", {}, end.result), "."],
        ),
      ),
    next &&
      section(
        end?.error ? "It cannot go on" : "Next",
        instruction(next),
        end?.error && html("pre", { id: "error" }, end.error),
      ),
    calls.length > 1 && section("Calls", html("p", { id: "calls" }, names.join(" › "))),
    section("Environment", environmentTable(calls.at(-1).environment, last?.writes ?? {})),
    arrays.size > 0 &&
      section(
        "Arrays",
        abridged([...arrays].reverse(), 8, (entry) => arrayElement(entry, last?.store)),
      ),
    output.length > 0 &&
      section(
        "Output",
        output.length > 50 && remark(`the last 50 of ${output.length} lines`),
        html("pre", { id: "output" }, output.slice(-50).join("\n")),
      ),
  ];
}

/** The edge that a φ chose. */
function choice({ rule, from, row, chosen, parallel }) {
  if (rule !== "pPhi2") return undefined;
  return [
    html(
      "p",
      { id: "choice", class: "step" },
      "It came by the edge ",
      html("b", {}, `${from} → ${row.label}`),
      ", so it takes ",
      html("code", {}, chosen),
      ".",
    ),
    parallel !== undefined && html("p", { class: "notice" }, `Read in parallel, it would get ${parallel}.`),
  ];
}

function environmentTable(environment, writes) {
  const entries = [...environment].map(([name, value]) =>
    html(
      "div",
      { class: Object.hasOwn(writes, name) && "written" },
      html("dt", {}, name),
      html("dd", {}, value),
    ),
  );
  return entries.length > 0 ? html("dl", { id: "environment" }, entries) : remark("empty");
}

function arrayElement([name, { length, elements }], store) {
  const MOST_ELEMENTS = 48;
  const isWritten = (index) => store?.[0] === name && store[1] === index;
  const indices = Array.from({ length: Math.min(length, MOST_ELEMENTS) }, (_, index) => index);
  const cells = indices.map((index) =>
    span({ class: isWritten(index) && "written", title: `[${index}]` }, elements.get(index) ?? "0"),
  );
  const beyond =
    store?.[1] >= MOST_ELEMENTS &&
    isWritten(store[1]) &&
    span({ class: "written" }, `[${store[1]}] = ${store[2]}`);
  return [
    remark(html("code", {}, name), `, ${counted(length, "element")}`),
    html("div", { class: "array" }, cells, length > MOST_ELEMENTS && "…", beyond),
  ];
}

export function renderControls(machine) {
  byId("controls").hidden = !machine;
  if (!machine) return;
  replace(
    byId("run"),
    runnableStages().map(({ id, title }) => option(id, title, { selected: id === state.run })),
  );
  replace(byId("input"), `on input ${DATA.input}`);
  Object.assign(byId("step"), { max: machine.stage.run.steps.length, value: machine.count });
}
