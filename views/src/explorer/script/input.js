// Clicks and keys, as changes to the state.

import { SOURCE, SOURCE_LINES, codeOf, runnableStages, stageById } from "./data.js";
import { byId } from "./dom.js";
import { fit, pictureIn, resize, zoom } from "./graph.js";
import { bodyOn, showNextChange } from "./panes.js";
import { definitionsOf } from "./provenance.js";
import { placeAfter, stepCount } from "./replay.js";
import {
  SIDES,
  activeStages,
  currentSelection,
  currentTheme,
  functionOf,
  host,
  prefersDark,
  selector,
  settle,
  stageBefore,
  stageOn,
  state,
  update,
  visibleSides,
} from "./state.js";

const toggled = (key, value) => update({ [key]: state[key] === value ? "" : value });

/** What buttons and keys do. An argument of several words is spread over the parameters. */
export const COMMANDS = {
  toggleDiff: () => toggled("diff", "on"),
  toggleIdle: () => toggled("idle", "shown"),
  toggleWide: (side) => toggled("wide", side),
  toggleTheme: () => update({ theme: currentTheme() === "dark" ? "light" : "dark" }),
  toggleHelp: () => (byId("help").open ? byId("help").close() : byId("help").showModal()),
  nextChange: () => state.diff && showNextChange(),
  zoomIn: (side) => zoom(bodyOn(side), 1.25),
  zoomOut: (side) => zoom(bodyOn(side), 0.8),
  zoomToFit: (side) => fit(bodyOn(side), true),
  showTab: (tab) => (tab === "machine" ? stepTo(stepCount()) : update({ tab })),
  showView: (side, view) => update({ [`${side}View`]: view, diff: view === "code" ? state.diff : "" }),
  showStage: (side, id) => update({ [side]: id }),

  /** Shows a stage beside the one before it, or beside the editor. A pass is shown as what it changed. */
  showStep(id) {
    const [stage, tab] = [stageById(id), state.tab === "changes" ? "selection" : state.tab];
    if (stage === SOURCE) return update({ left: id, diff: "", tab });
    const [left, select] = [stageBefore(stage).id, ""];
    if (stage.isPass) update({ left, right: id, diff: "on", tab: "changes", select });
    else update({ left: host.hasEditor ? "source" : left, right: id, diff: "", tab });
  },

  shiftStep(distance) {
    const [stages, { index }] = [activeStages().slice(1), stageOn("right")];
    const stage =
      distance > 0 ? stages.find((one) => one.index > index) : stages.findLast((one) => one.index < index);
    if (stage) COMMANDS.showStep(stage.id);
  },

  pointAt: (select) => update({ select }),

  select(target = "") {
    const [kind, id] = target.split(":");
    const changes = { select: target, tab: !target && state.tab === "changes" ? state.tab : "selection" };
    if (id) Object.assign(changes, kind !== "line" && showing(id), { function: functionOf(target) });
    update(changes);
  },

  selectNeighbour(distance) {
    const selection = currentSelection();
    const stage = selection?.stage ?? stageOn(visibleSides()[0]);
    const code = codeOf(stage, state.function);
    const [kind, items] =
      stage === SOURCE
        ? ["line", SOURCE_LINES]
        : selection?.block
          ? ["block", code.blocks]
          : ["row", code?.rows ?? []];
    const current = selection?.value ? definitionsOf(code, selection.value)[0] : selection?.[kind];
    const item = current ? items[items.indexOf(current) + Number(distance)] : items[0];
    if (item) COMMANDS.select(selector(kind, stage, item.number ?? item.index));
  },

  selectPart(kind) {
    const { row, stage } = currentSelection() ?? {};
    const key = row && (kind === "block" ? row.block : (row.assigns ?? row.reads[0]));
    if (key !== undefined) COMMANDS.select(selector(kind, stage, key));
  },

  stepBack: (count = 1) => stepTo(stepCount() - count),
  stepForward: (count = 1) => stepTo(stepCount() + count),
  stepToStart: () => stepTo(0),
  stepToEnd: () => stepTo(Infinity),
};

/** The change that brings a stage into view, if it is not there yet. */
const showing = (id) =>
  visibleSides().some((side) => state[side] === id) || (host.hasEditor && id === "source")
    ? {}
    : { [visibleSides().at(-1)]: id };

/** The panes follow the machine, into a function that it calls too. For a run yet to come, `render` does. */
function stepTo(wanted, run = state.run) {
  const stage = stageById(run);
  if (!runnableStages().includes(stage)) return update({ tab: "machine" });
  const count = Math.max(0, Math.min(wanted, stage.run?.steps.length ?? Number.MAX_SAFE_INTEGER));
  const name = stage.run ? placeAfter(stage, count).name : state.function;
  const select = name === state.function ? state.select : "";
  update({ tab: "machine", run, step: String(count), function: name, select, ...showing(run) });
}

export const CHOICES = {
  function: (name) => update({ function: name, select: "" }),
  left: (id) => update({ left: id }),
  right: (id) => update({ right: id }),
  run: (id) => stepTo(0, id),
  step: (count) => stepTo(Number(count)),
};

const KEYS = {
  "[": () => COMMANDS.shiftStep(-1),
  "]": () => COMMANDS.shiftStep(1),
  c: () => COMMANDS.showView("right", "code"),
  g: () => COMMANDS.showView("right", "cfg"),
  o: () => COMMANDS.showView("right", "dom"),
  d: COMMANDS.toggleDiff,
  n: COMMANDS.nextChange,
  j: () => COMMANDS.selectNeighbour(1),
  k: () => COMMANDS.selectNeighbour(-1),
  v: () => COMMANDS.selectPart("value"),
  b: () => COMMANDS.selectPart("block"),
  w: () => COMMANDS.toggleWide("right"),
  t: COMMANDS.toggleTheme,
  "?": COMMANDS.toggleHelp,
  Escape: () => COMMANDS.select(),
  ArrowLeft: ({ shiftKey }) => COMMANDS.stepBack(shiftKey ? 10 : 1),
  ArrowRight: ({ shiftKey }) => COMMANDS.stepForward(shiftKey ? 10 : 1),
  Home: COMMANDS.stepToStart,
  End: COMMANDS.stepToEnd,
};

function onKey(event) {
  const isForHelp = byId("help").open && event.key !== "?";
  // AltGr, which some keyboards need for brackets, arrives as both Control and Alt.
  const isForBrowser =
    event.metaKey || (event.key.length > 1 && event.altKey) || (event.ctrlKey && !event.altKey);
  if (isForHelp || isForBrowser || host.takesKey(event) || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key](event);
}

/** Where the mouse went down in a pane, and whether it has been dragged since. */
let press;

function onClick({ target }) {
  const control = target.closest("[data-command]");
  if (control) return COMMANDS[control.dataset.command](...(control.dataset.argument?.split(" ") ?? []));
  const side = target.closest("[data-side]")?.dataset.side;
  if (!side || press?.isDrag) return;
  const item = target.closest("[data-value], [data-row], [data-block], [data-line]");
  const kind = ["value", "row", "block", "line"].find((one) => item?.dataset[one] !== undefined);
  COMMANDS.select(kind && selector(kind, stageOn(side), item.dataset[kind]));
}

function onPress({ target, clientX, clientY }) {
  press = { x: clientX, y: clientY, pane: target.closest(".body:has(> [data-width])"), isDrag: false };
}

/** A drag moves a picture, and in a listing selects text. Either way it is no click. */
function onMove({ buttons, clientX, clientY, movementX, movementY }) {
  if (buttons !== 1 || !press) return;
  press.isDrag ||= Math.hypot(clientX - press.x, clientY - press.y) > 4;
  if (press.isDrag) press.pane?.scrollBy(-movementX, -movementY);
}

function onWheel(event) {
  if (!event.ctrlKey || !pictureIn(event.currentTarget)) return;
  event.preventDefault();
  zoom(event.currentTarget, Math.exp(-event.deltaY / 300));
}

export function listen() {
  addEventListener("keydown", onKey);
  document.body.addEventListener("click", onClick);
  document.body.addEventListener("mousedown", onPress);
  addEventListener("mousemove", onMove);
  addEventListener("input", ({ target }) => CHOICES[target.dataset.choose]?.(target.value));
  prefersDark.addEventListener("change", settle);
  SIDES.map(bodyOn).forEach(listenToPicture);
}

export function listenToPicture(body) {
  body.addEventListener("wheel", onWheel, { passive: false });
  new ResizeObserver(() => resize(body)).observe(body, { box: "border-box" });
}
