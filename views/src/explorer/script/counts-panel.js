// The counts of `simpc compare`: what each level of optimization buys.

import { DATA } from "./data.js";
import { html, remark, section, span } from "./dom.js";
import { host } from "./state.js";

export function countsPanel() {
  if (!DATA.counts) return remark("Counting…");
  const { levels = [], verdict, error } = DATA.counts;
  if (levels.length === 0) return remark(error ?? "This program cannot run.");
  const measures = [
    ["ssaSize", "Size (instructions + φs)"],
    ["phis", "φs"],
    ["bytecodeSize", "Bytecode size"],
    ["executed", `Instructions executed for input ${DATA.input}`],
  ];
  const bars = (measure) => {
    const most = Math.max(1, ...levels.map((level) => level[measure]));
    const lines = levels.map((level) => {
      const count = level[measure].toLocaleString("en");
      const bar = span({ class: "bar", style: `width: ${(100 * level[measure]) / most}%` });
      const cells = [
        html("td", {}, bar),
        html("td", {}, measure === "executed" && level.isCut ? `> ${count}` : count),
      ];
      const name = host.hasEditor && level.name === "--passes" ? "custom" : level.name;
      return html("tr", {}, html("th", { scope: "row" }, name), cells);
    });
    return html("table", { class: "counts", id: measure }, lines);
  };
  return [
    measures.map(([measure, title]) => section(title, bars(measure))),
    html("p", { id: "verdict", class: "remark" }, verdict),
  ];
}
