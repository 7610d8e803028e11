// A flow graph, or its outline beside its dominator tree. The compiler has laid it out; here its rows are made clickable.

import { DATA, edgeName } from "./data.js";
import { html, span, svg } from "./dom.js";
import { rowText } from "./listing.js";
import { VIEWS } from "./state.js";

/** The least scale at which a picture's text, of 13 pixels, is read with ease. */
const LEGIBLE = 0.85;

/** What a pane leaves free around a picture. */
const BORDER = 20;

export function graph(code, view, room) {
  const picture = code.pictures[view];
  if (typeof picture === "string") {
    return html(
      "p",
      { class: "absent" },
      `Left out: ${picture}. In the code, a click on a label still selects its block.`,
    );
  }
  const { width, height, content } = view === "dom" ? overview(code, room) : withCode(code);
  const attributes = { viewBox: `0 0 ${width} ${height}`, "data-width": width, "data-height": height };
  return svg("svg", { class: `picture ${view}`, role: "img", "aria-label": VIEWS[view], ...attributes }, content);
}

function withCode({ pictures: { cfg }, blocks, deadEdges }) {
  const edges = cfg.edges.map((edge) => edgeElement(edge, deadEdges));
  return { ...cfg, content: [edges, blocks.map((block) => nodeElement(block, cfg))] };
}

/** The graph and the tree, with only a label in each box. They are squashed to fit, but their text is not. */
function overview({ pictures: { outline, dom }, blocks, deadEdges }, [roomAcross, roomDown]) {
  const [CAPTION, GAP, NARROWEST] = [24, 12, 104];
  const fitting = (room, length, least) => Math.min(Math.max((room - BORDER) / length, least), 1);
  const squash = [
    fitting(roomAcross - GAP, outline.width + dom.width, 0.72),
    fitting(roomDown - CAPTION, outline.height, 0.56),
  ];
  const [first, second] = [outline, dom].map(({ width }) => Math.max(width * squash[0], NARROWEST));
  const half = (picture, name, caption, middle, dead) => {
    const width = picture.width * squash[0];
    return svg(
      "g",
      { class: name, transform: `translate(${middle - width / 2} ${CAPTION})` },
      svg("text", { class: "caption", x: width / 2, y: -10 }, caption),
      picture.edges.map((edge) => edgeElement(edge, dead, squash)),
      blocks.map((block) => labelElement(block, squashed(picture.boxes[block.index], squash))),
    );
  };
  return {
    width: first + GAP + second,
    height: CAPTION + squash[1] * Math.max(outline.height, dom.height),
    content: [
      half(outline, "outline", "flow graph", first / 2, deadEdges),
      half(dom, "tree", "dominator tree", first + GAP + second / 2),
    ],
  };
}

/** Lengths across and down, by turns, each times its factor. */
const squashed = (lengths, squash = [1, 1]) => lengths.map((length, at) => length * squash[at % 2]);

/** `deadEdges` is missing in the dominator tree, whose edges control does not follow. */
function edgeElement([from, to, classes, path, ends], deadEdges, squash) {
  const [startX, startY, endX, endY] = squashed(ends.flat(), squash);
  const name = edgeName(from, to);
  const isDead = deadEdges?.has(name);
  const letter = !squash && { true: "T", false: "F" }[classes.split(" ")[0]];
  return svg(
    "g",
    { class: `edge ${classes}${isDead ? " dead" : ""}`, "data-edge": deadEdges && name },
    svg("path", { class: "line", d: path, transform: squash && `scale(${squash})` }),
    svg("path", { class: "head", d: `M${endX} ${endY}l-4${squash ? -6 : -8}h8z` }),
    letter && svg("text", { x: startX + 4, y: startY + 12 }, letter),
    isDead && svg("path", { class: "cross", d: `M${startX - 4} ${startY + (squash ? 2 : 7)}l8 8m0-8l-8 8` }),
  );
}

/** The box of a block. Its name is shown where its rows are not, or would be too small to read. */
const boxElement = (block, [left, top, width, height], ...content) =>
  svg(
    "g",
    {
      class: block.runs ? "node" : "node unreachable",
      "data-block": block.index,
      transform: `translate(${left} ${top})`,
    },
    svg("rect", { class: "box", width, height, rx: 4 }),
    svg("text", { class: block.rows.length > 0 ? "name" : "name empty", x: width / 2, y: height / 2 }, block.name),
    content,
  );

const labelElement = (block, box) =>
  boxElement(block, box, svg("title", {}, block.rows.map((row) => row.text).join("\n")));

function nodeElement(block, { boxes, margin }) {
  const { lineHeight, padding } = DATA.metrics;
  const [, , width, height] = boxes[block.index];
  const tspan = (attributes, text) => svg("tspan", attributes, text);
  const baseline = (line) => padding + line * lineHeight + 13;
  const rows = block.rows.map((row, line) => [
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
  const band = svg("rect", { class: "margin", x: 1, y: 1, width: margin - 1, height: height - 2, rx: 3 });
  return boxElement(block, boxes[block.index], rows.length > 0 && [band, rows]);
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

/** The picture that `body` shows, if any. Its `data-width` and `data-height` are its full size. */
export const pictureIn = (body) => body.querySelector(":scope > [data-width]");

/** Scales the picture in `body` by `factor`, about the middle of what can be seen. */
export function zoom(body, factor) {
  const picture = pictureIn(body);
  if (!picture) return;
  const before = picture.getBoundingClientRect().width;
  const after = Math.min(Math.max(before * factor, 40), 4 * picture.dataset.width);
  const [x, y] = [body.scrollLeft + body.clientWidth / 2, body.scrollTop + body.clientHeight / 2];
  body.dataset.zoom = after / picture.dataset.width;
  resize(body);
  body.scrollTo((x * after) / before - body.clientWidth / 2, (y * after) / before - body.clientHeight / 2);
}

export const roomIn = (body) => [body.clientWidth, body.clientHeight];

export function resize(body) {
  const picture = pictureIn(body);
  if (picture) scale(picture, roomIn(body), body.dataset.zoom);
}

/** Scales `picture` by the `factor` that the reader has zoomed to, or else to fit the room. */
export function scale(picture, [roomAcross, roomDown], factor) {
  const { width, height } = picture.dataset;
  const [across, down] = [(roomAcross - BORDER) / width, (roomDown - BORDER) / height];
  const all = Math.min(across, down);
  const isWhole = factor === "whole" || all >= LEGIBLE;
  const fitted = isWhole ? Math.min(all, 1.25) : Math.min(Math.max(across, LEGIBLE), 1);
  const chosen = Number(factor) || fitted;
  picture.style.width = `${width * chosen}px`;
  picture.classList.toggle("far", chosen < LEGIBLE);
  if (chosen < LEGIBLE) picture.style.setProperty("--scale", chosen);
}

/** Fits the picture in `body`, entry in view: all of it, or else its width as long as it can be read. */
export function fit(body, whole) {
  body.dataset.zoom = whole ? "whole" : "";
  resize(body);
  const entry = body.querySelector(".node")?.getBoundingClientRect();
  const frame = body.getBoundingClientRect();
  body.scrollTo(entry ? body.scrollLeft + entry.left + entry.width / 2 - frame.left - frame.width / 2 : 0, 0);
}
