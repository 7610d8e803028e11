// The fields and menus. One with `data-setting` is tied to that part of the state, both ways.

import { byId, html, option, replace, span } from "../../views/src/explorer/script/dom.js";
import { CHOICES, COMMANDS } from "../../views/src/explorer/script/input.js";
import { state, update } from "../../views/src/explorer/script/state.js";
import { MENUS } from "./library.js";
import { chosenPasses, inputValue } from "./work.js";

const allControls = () => [...document.querySelectorAll("[data-setting]")];

export const controlOf = (key) => document.querySelector(`[data-setting="${key}"]`);

export function fillControls() {
  for (const select of document.querySelectorAll("select[data-menu]")) {
    const item = ({ name, title = name, help }) =>
      option(name, (select.dataset.prefix ?? "") + title, { title: help?.replaceAll("`", "") });
    select.prepend(...MENUS[select.dataset.menu].map(item));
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
    update(key === "level" ? { level: value, passes: "" } : { [key]: value });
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
  controlOf("input").setAttribute("aria-invalid", inputValue() === undefined);
  const passes = chosenPasses();
  if (controlOf("passes") !== document.activeElement) controlOf("passes").value = passes.join(", ");
  for (const box of byId("pass-list").querySelectorAll("input")) box.checked = passes.includes(box.value);
}

/** A pass that is ticked goes where the highest level has it, and as often. */
CHOICES.pass = (name) => {
  const [old, usual] = [chosenPasses(), MENUS.level.at(-1).passes];
  const wanted = new Set([...old, name]);
  const passes = old.includes(name)
    ? old.filter((other) => other !== name)
    : [...usual.filter((pass) => wanted.has(pass)), ...[...wanted].filter((pass) => !usual.includes(pass))];
  update({ passes: passes.join(",") || "none" });
};

Object.assign(COMMANDS, {
  set: (key, value) => update(key === "text" ? { text: value, select: "" } : { [key]: value }),
  openDialog: (id) => byId(id).showModal(),
});
