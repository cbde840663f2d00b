// @ts-check
// Text changes during a drag, and may wrap. What has the class "steady" keeps its size meanwhile,
// so that no plot moves under the hand.

/** @param {boolean} held Fixed sizes also spare the browser from laying the whole page out at each move. */
export function holdSizes(held) {
  const boxes = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".steady, .plot-card, .plot, .graph")]);
  const sizes = boxes.map((box) => box.getBoundingClientRect());
  boxes.forEach((box, index) => {
    const [width, height] = held ? [`${sizes[index].width}px`, `${sizes[index].height}px`] : ["", ""];
    Object.assign(box.style, { width, height, contain: held ? "size layout" : "", overflowY: held && box.matches(".steady:not(.scrolling)") ? "clip" : "" });
  });
}
