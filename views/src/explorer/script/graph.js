// A flow graph or a dominator tree. The compiler has laid it out; here its rows are made clickable.

const { lineHeight: LINE_HEIGHT, padding: PADDING } = DATA.metrics;

function graph(code, view) {
  const picture = code.pictures[view];
  if (typeof picture === "string") {
    return html(
      "p",
      { class: "absent" },
      `Left out: ${picture}. In the code, a click on a label still selects its block.`,
    );
  }
  const edges = picture.edges.map((edge) => edgeElement(edge, view === "cfg" ? code.deadEdges : undefined));
  const nodes = code.blocks.map((block) => nodeElement(block, picture));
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

function nodeElement(block, { boxes, margin }) {
  const [left, top, width, height] = boxes[block.index];
  const tspan = (attributes, text) => svg("tspan", attributes, text);
  const baseline = (line) => PADDING + line * LINE_HEIGHT + 13;
  const rows = block.rows.map((row, line) => [
    row.showsLabel && svg("text", { class: "label", x: margin - PADDING, y: baseline(line) }, row.label),
    svg(
      "g",
      { "data-row": row.index },
      svg("rect", {
        class: "band",
        x: margin,
        y: PADDING + line * LINE_HEIGHT,
        width: width - margin - 1,
        height: LINE_HEIGHT,
      }),
      svg("text", { x: margin + PADDING, y: baseline(line) }, rowText(row, tspan)),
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
      : svg("text", { class: "entry", x: width / 2, y: baseline(0) }, "entry"),
  );
}

/** The kinds of edges that `body` shows, and what they mean. */
function graphKey(body) {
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
function zoom(body, factor) {
  const picture = body.querySelector("svg");
  if (!picture) return;
  const before = picture.getBoundingClientRect().width;
  const after = Math.min(Math.max(before * factor, 40), 4 * picture.viewBox.baseVal.width);
  const [x, y] = [body.scrollLeft + body.clientWidth / 2, body.scrollTop + body.clientHeight / 2];
  picture.style.width = `${after}px`;
  body.scrollTo((x * after) / before - body.clientWidth / 2, (y * after) / before - body.clientHeight / 2);
}

/** Fits the picture in `body`: all of it, or else its width as long as it can be read, entry in view. */
function fit(body, whole) {
  const picture = body.querySelector("svg");
  if (!picture) return;
  const [LEGIBLE, BORDER] = [0.72, 20];
  const { width, height } = picture.viewBox.baseVal;
  const [across, down] = [(body.clientWidth - BORDER) / width, (body.clientHeight - BORDER) / height];
  const all = Math.min(across, down);
  const scale = whole || all >= LEGIBLE ? Math.min(all, 1.4) : Math.min(Math.max(across, LEGIBLE), 1);
  picture.style.width = `${width * scale}px`;
  const [entry, frame] = [picture.querySelector(".node"), body].map((element) =>
    element.getBoundingClientRect(),
  );
  body.scrollTo(body.scrollLeft + entry.left + entry.width / 2 - frame.left - frame.width / 2, 0);
}
