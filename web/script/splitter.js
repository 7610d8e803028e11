// The bar between the editor and the views, which the mouse and the arrow keys move.

import { byId } from "../../views/src/explorer/script/dom.js";

export function listenToSplitter() {
  const splitter = byId("splitter");
  const moveTo = (left) => {
    const share = Math.round(Math.min(Math.max((100 * left) / innerWidth, 20), 70));
    document.body.style.setProperty("--editor-width", `${share}vw`);
    splitter.setAttribute("aria-valuenow", share);
  };
  splitter.onpointerdown = (event) => splitter.setPointerCapture(event.pointerId);
  splitter.onpointermove = (event) => splitter.hasPointerCapture(event.pointerId) && moveTo(event.clientX);
  splitter.onkeydown = ({ key }) => {
    const distance = { ArrowLeft: -40, ArrowRight: 40 }[key];
    if (distance) moveTo(splitter.offsetLeft + distance);
  };
}
