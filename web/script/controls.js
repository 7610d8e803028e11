// The fields and menus. One with `data-setting` is tied to that part of the state, both ways.

import { byId, html, option, prose, replace, revise, span } from "../../views/src/explorer/script/dom.js";
import { CHOICES, COMMANDS } from "../../views/src/explorer/script/input.js";
import { state, update } from "../../views/src/explorer/script/state.js";
import { MENUS } from "./library.js";
import { inputFault, isLanguageSet, languageOf, namedPasses, passesFault } from "./work.js";

const allControls = () => [...document.querySelectorAll("[data-setting]")];

export const controlOf = (key) => document.querySelector(`[data-setting="${key}"]`);

export function fillControls() {
  for (const select of document.querySelectorAll("select[data-menu]")) {
    const item = ({ name, title = name, help }) =>
      option(name, (select.dataset.prefix ?? "") + title, { title: help?.replaceAll("`", "") });
    select.append(...MENUS[select.dataset.menu].map(item));
  }
  const checkbox = ({ name, help }) =>
    html(
      "label",
      {},
      html("input", { type: "checkbox", "data-choose": "pass", value: name }),
      html("b", {}, name),
      span({}, help),
    );
  replace(byId("pass-list"), MENUS.passes.map(checkbox));
  addEventListener("input", ({ target }) => {
    const key = target.dataset.setting;
    if (!key) return;
    const value = target.type === "checkbox" ? (target.checked ? "on" : "") : target.value;
    if (key === "level") update({ level: value, passes: "" });
    else update({ [key]: key === "passes" ? value || "none" : value });
  });
}

export function showControls() {
  for (const control of allControls()) {
    const value = state[control.dataset.setting];
    if (control.type === "checkbox") control.checked = Boolean(value);
    else if (control.value !== value && (control !== document.activeElement || control.matches("select")))
      control.value = value;
  }
  for (const tab of document.querySelectorAll('[data-command="set"]')) {
    const [key, value] = tab.dataset.argument.split(" ");
    tab.setAttribute("aria-pressed", state[key] === value);
  }
  if (state.passes) controlOf("level").value = "own";
  Object.assign(controlOf("answerLanguage"), { value: languageOf("answer"), disabled: isLanguageSet("answer") });
  showFault("input", inputFault());
  showFault("passes", passesFault());
  const passes = namedPasses();
  if (controlOf("passes") !== document.activeElement) controlOf("passes").value = passes.join(", ");
  for (const box of byId("pass-list").querySelectorAll("input")) box.checked = passes.includes(box.value);
}

/** Marks the field of a setting, and says what is wrong with it wherever `data-fault` names it. */
export function showFault(key, fault = "") {
  controlOf(key).setAttribute("aria-invalid", Boolean(fault));
  for (const place of document.querySelectorAll(`[data-fault="${key}"]`)) revise(place, fault ? prose(fault) : []);
}

/** A pass that is ticked goes last, and the others stay in their order. */
CHOICES.pass = (name) => {
  const old = namedPasses();
  const passes = old.includes(name) ? old.filter((other) => other !== name) : [...old, name];
  update({ passes: passes.join(",") || "none" });
};

Object.assign(COMMANDS, {
  set: (key, value) => update(key === "text" ? { text: value, select: "" } : { [key]: value }),
  openDialog: (id) => byId(id).showModal(),
});
