// @ts-check
// Text changes during a drag, and may wrap. What has the class "steady" keeps its height meanwhile,
// so that no plot moves under the hand.

/** @param {boolean} held */
export function holdHeights(held) {
  const boxes = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".steady")]);
  const heights = boxes.map((box) => (held ? `${box.getBoundingClientRect().height}px` : ""));
  boxes.forEach((box, index) => Object.assign(box.style, { height: heights[index], overflowY: held ? "clip" : "" }));
}
