// A flow graph or a dominator tree. The compiler has laid it out; here its rows are made clickable.

import { DATA, edgeName } from "./data.js";
import { html, span, svg } from "./dom.js";
import { rowText } from "./listing.js";
import { VIEWS } from "./state.js";

export function graph(code, view) {
  const picture = code.pictures[view];
  if (typeof picture === "string") {
    return html(
      "p",
      { class: "absent" },
      `Left out: ${picture}. In the code, a click on a label still selects its block.`,
    );
  }
  const edges = picture.edges.map((edge) => edgeElement(edge, view === "cfg" ? code.deadEdges : undefined));
  const nodes = code.blocks.map((block) => nodeElement(block, picture, view));
  const viewBox = `0 0 ${picture.width} ${picture.height}`;
  return svg(
    "svg",
    { class: `picture ${view}`, viewBox, role: "img", "aria-label": VIEWS[view] },
    edges,
    nodes,
  );
}

/** `deadEdges` is missing in the dominator tree, whose edges control does not follow. */
function edgeElement([from, to, classes, path, [[startX, startY], [endX, endY]]], deadEdges) {
  const name = edgeName(from, to);
  const isDead = deadEdges?.has(name);
  const letter = { true: "T", false: "F" }[classes.split(" ")[0]];
  return svg(
    "g",
    { class: `edge ${classes}${isDead ? " dead" : ""}`, "data-edge": deadEdges && name },
    svg("path", { class: "line", d: path }),
    svg("path", { class: "head", d: `M${endX} ${endY}l-4-8h8z` }),
    letter && svg("text", { x: startX + 4, y: startY + 12 }, letter),
    isDead && svg("path", { class: "cross", d: `M${startX - 4} ${startY + 7}l8 8m0-8l-8 8` }),
  );
}

/** In the dominator tree a block is only its label, so that the whole tree can be seen at once. */
function nodeElement(block, { boxes, margin }, view) {
  const { lineHeight, padding } = DATA.metrics;
  const [left, top, width, height] = boxes[block.index];
  const tspan = (attributes, text) => svg("tspan", attributes, text);
  const baseline = (line) => padding + line * lineHeight + 13;
  const rows = (view === "dom" ? [] : block.rows).map((row, line) => [
    row.showsLabel && svg("text", { class: "label", x: margin - padding, y: baseline(line) }, row.label),
    svg(
      "g",
      { "data-row": row.index, class: row.isFaulty && "faulty" },
      svg("rect", {
        class: "band",
        x: margin,
        y: padding + line * lineHeight,
        width: width - margin - 1,
        height: lineHeight,
      }),
      svg("text", { x: margin + padding, y: baseline(line) }, rowText(row, tspan)),
    ),
  ]);
  return svg(
    "g",
    {
      class: block.runs ? "node" : "node unreachable",
      "data-block": block.index,
      transform: `translate(${left} ${top})`,
    },
    svg("rect", { class: "box", width, height, rx: 4 }),
    rows.length > 0
      ? [svg("rect", { class: "margin", x: 1, y: 1, width: margin - 1, height: height - 2, rx: 3 }), rows]
      : [
          svg("text", { class: "name", x: width / 2, y: baseline(0) }, block.name),
          svg("title", {}, block.rows.map((row) => row.text).join("\n")),
        ],
  );
}

/** The kinds of edges that `body` shows, and what they mean. */
export function graphKey(body) {
  const kinds = [
    [".edge.true", "true", "true"],
    [".edge.false", "false", "false"],
    [".edge.back", "back", "back edge"],
    [".edge.retreating", "retreating", "closes an irreducible loop"],
    [".edge.dead", "dead", "dead"],
  ];
  return kinds
    .filter(([query]) => body.querySelector(query))
    .map(([, kind, meaning]) => {
      const line = svg("path", { class: "line", d: "M1 6H19" });
      const cross = kind === "dead" && svg("path", { class: "cross", d: "M6 2l8 8m0-8l-8 8" });
      return span(
        { class: "key" },
        svg(
          "svg",
          { class: "picture", width: 20, height: 12 },
          svg("g", { class: `edge ${kind}` }, line, cross),
        ),
        meaning,
      );
    });
}

/** Scales the picture in `body` by `factor`, about the middle of what can be seen. */
export function zoom(body, factor) {
  const picture = body.querySelector("svg");
  if (!picture) return;
  const before = picture.getBoundingClientRect().width;
  const after = Math.min(Math.max(before * factor, 40), 4 * picture.viewBox.baseVal.width);
  const [x, y] = [body.scrollLeft + body.clientWidth / 2, body.scrollTop + body.clientHeight / 2];
  body.dataset.zoom = after / picture.viewBox.baseVal.width;
  resize(body);
  body.scrollTo((x * after) / before - body.clientWidth / 2, (y * after) / before - body.clientHeight / 2);
}

export const roomIn = (body) => [body.clientWidth, body.clientHeight];

export function resize(body) {
  const picture = body.querySelector("svg");
  if (picture) scale(picture, roomIn(body), body.dataset.zoom);
}

/** Scales `picture` by the `factor` that the reader has zoomed to, or else to fit the room. */
export function scale(picture, [roomAcross, roomDown], factor) {
  const [LEGIBLE, BORDER] = [0.72, 20];
  const { width, height } = picture.viewBox.baseVal;
  const [across, down] = [(roomAcross - BORDER) / width, (roomDown - BORDER) / height];
  const all = Math.min(across, down);
  // A flow graph is read from the top down, but a tree is taken in at a glance.
  const isWhole = factor === "whole" || all >= (picture.matches(".dom") ? LEGIBLE / 2 : LEGIBLE);
  const least = picture.matches(".dom") ? 0 : LEGIBLE;
  const fitted = isWhole ? Math.min(all, 1.25) : Math.min(Math.max(across, least), 1);
  picture.style.width = `${width * (Number(factor) || fitted)}px`;
}

/** Fits the picture in `body`, entry in view: all of it, or else its width as long as it can be read. */
export function fit(body, whole) {
  body.dataset.zoom = whole ? "whole" : "";
  resize(body);
  const entry = body.querySelector(".node")?.getBoundingClientRect();
  const frame = body.getBoundingClientRect();
  body.scrollTo(entry ? body.scrollLeft + entry.left + entry.width / 2 - frame.left - frame.width / 2 : 0, 0);
}
