// @ts-check
// Content that may be longer than its box, with a sign for as long as some of it lies below.

import { h, useEffect, useRef, useState } from "./store.js";

/** @param {Props} props */
export function Scrolling({ children, className = "", ...props }) {
  return h("div", { ...props, className: `scrolling ${className}` }, children, h(MoreBelow, { inParent: true }));
}

/** @param {Props} props It stands at the end of what scrolls: its parent, or else the page. */
export function MoreBelow({ inParent }) {
  const end = useRef(/** @type {Json} */ (null));
  const [more, setMore] = useState(false);
  useEffect(() => {
    // A few pixels of padding may lie below without hiding anything.
    const options = { root: inParent ? end.current.parentNode : null, rootMargin: "100000px 0px 10px" };
    const observer = new IntersectionObserver((entries) => setMore(!entries.at(-1)?.isIntersecting), options);
    observer.observe(end.current);
    return () => observer.disconnect();
  }, []);
  const onClick = () => {
    const box = inParent ? end.current.parentNode : document.documentElement;
    box.scrollBy({ top: 0.8 * box.clientHeight, behavior: "smooth" });
  };
  // The keyboard needs no such button, as the focus scrolls the box by itself.
  const sign = h("div", { key: "sign", className: "more-below", "aria-hidden": true }, more && h("span", { onClick }, "More below"));
  return [h("div", { key: "end", className: "end", ref: end }), sign];
}
