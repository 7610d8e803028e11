// Makes elements. Text only ever becomes text nodes, so nothing in a program can turn into markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Children may be nested in arrays. An attribute or a child that is false or missing is left out. */
function fill(element, attributes, children) {
  for (const name in attributes) {
    if (isPresent(attributes[name])) element.setAttribute(name, attributes[name]);
  }
  for (const child of children) {
    if (Array.isArray(child)) fill(element, {}, child);
    else if (isPresent(child)) element.append(child);
  }
  return element;
}

const isPresent = (value) => value !== false && value !== null && value !== undefined;

/** Replaces what `element` holds. The keyboard's focus stays on the control that it was on. */
export function replace(element, ...children) {
  const { command, argument, choose } = element.contains(document.activeElement)
    ? document.activeElement.dataset
    : {};
  element.replaceChildren();
  fill(element, {}, children);
  if (!command && !choose) return;
  const isSame = ({ dataset }) =>
    dataset.command === command && dataset.argument === argument && dataset.choose === choose;
  [...element.querySelectorAll("button, select")].find(isSame)?.focus({ preventScroll: true });
}

/** Makes the children of `old` like those of `fresh`. What is the same stays, and is not laid out again. */
function patch(old, fresh) {
  let [own, node] = [old.firstChild, fresh.firstChild];
  while (own || node) {
    const next = [own?.nextSibling, node?.nextSibling];
    if (!own) old.append(node);
    else if (!node) own.remove();
    else if (!own.isEqualNode(node)) {
      if (adopts(own, node)) patch(own, node);
      else own.replaceWith(node);
    }
    [own, node] = next;
  }
}

/** Gives `own` the attributes of `node`, if they are elements of one kind. */
function adopts(own, node) {
  if (!own.tagName || own.tagName !== node.tagName) return false;
  for (const name of own.getAttributeNames()) if (!node.hasAttribute(name)) own.removeAttribute(name);
  for (const name of node.getAttributeNames()) {
    if (own.getAttribute(name) !== node.getAttribute(name)) own.setAttribute(name, node.getAttribute(name));
  }
  return true;
}

/** Like `replace`, but quicker where little changes. A `select` would keep its old choice, so none may be in it. */
export const revise = (element, ...children) => patch(element, html("div", {}, children));

/** A button that runs one of `COMMANDS`. */
export const button = (command, argument, attributes, ...children) =>
  html("button", { "data-command": command, "data-argument": argument, ...attributes }, children);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const separated = (items, separator) =>
  items.flatMap((item, index) => (index > 0 ? [separator, item] : [item]));

/** Scrolls `container` to the first of `elements`, unless one of them can be seen already. */
export function reveal(container, elements) {
  if (elements.length === 0) return;
  const frame = container.getBoundingClientRect();
  const isLevel = (box) => box.bottom > frame.top + 8 && box.top < frame.bottom - 8;
  const isAbreast = (box) => box.right > frame.left + 40 && box.left < frame.right - 40;
  const boxes = [...elements].map((element) => element.getBoundingClientRect());
  if (boxes.some((box) => isLevel(box) && isAbreast(box))) return;
  if (!isLevel(boxes[0])) container.scrollTop += boxes[0].top - frame.top - frame.height / 3;
  if (!isAbreast(boxes[0])) container.scrollLeft += boxes[0].left - frame.left - frame.width / 4;
}

export const span = (attributes, ...children) => html("span", attributes, children);

export const option = (value, text, attributes = {}) => html("option", { value, ...attributes }, text);

export const section = (title, ...children) => html("section", {}, html("h2", {}, title), children);

export const remark = (...children) => html("p", { class: "remark" }, children);

/** The first `most` of `items`, each shown by `show`, and then how many more there are. */
export const abridged = (items, most, show) => [
  items.slice(0, most).map(show),
  items.length > most && remark(`and ${items.length - most} more`),
];

/** A sentence of the compiler, in which code stands between backticks. */
export const prose = (sentence) =>
  sentence.split("`").map((part, at) => (at % 2 ? html("code", {}, part) : part));
