// Tables: of results, and of boxes that edit the sensors or the sources.

import { Message, NumberBox } from "./controls.js";
import { render } from "./displays.js";
import { act, edit } from "./live.js";
import { h, update, useId, useSlot, useState, useValue } from "./store.js";
import { Explained } from "./terms.js";

const ROWS_A_PAGE = 32;

export function Table({ slot, table }) {
  const { label, head, rows, notes = [], help } = useSlot(slot) ?? table ?? {};
  if (!rows) return null;
  const row = ([name, ...cells], key) =>
    h("tr", { key }, h("th", { scope: "row" }, h(Explained, { text: name })), cells.map((cell, i) => h("td", { key: i }, cell)));
  return h(
    "div",
    { className: "scroller", tabIndex: 0, role: "region", "aria-label": label, "data-table": slot },
    rows.length > 0 && h("table", null, h("caption", null, label), headOf(head), h("tbody", null, rows.map(row))),
    notes.map((note) => h("p", { key: note, className: "caution" }, note)),
    help && rows.length > 0 && h("p", { className: "help" }, help),
  );
}

const headOf = (titles) =>
  h("thead", null, h("tr", null, titles.map((title, key) => h("th", { key, scope: "col" }, title))));

/** A column has a `path` with # for the row, or else `values`, which its `action` (or set_source) changes. The slot `below` has more controls for each row. */
export function EditTable({ noun, items, slot, below }) {
  const more = useSlot(below);
  const columns = useSlot(slot);
  const count = useValue(`${items}.length`);
  const [wanted, setPage] = useState(0);
  const source = useId();
  const pages = Math.ceil(count / ROWS_A_PAGE);
  const page = Math.min(wanted, pages - 1);
  const first = page * ROWS_A_PAGE;
  const indices = Array.from({ length: Math.min(ROWS_A_PAGE, count - first) }, (_, i) => first + i);
  const turn = (text, by) =>
    h("button", { disabled: page + by < 0 || page + by >= pages, onClick: () => setPage(page + by) }, text);
  return h(
    "div",
    { className: "boxes" },
    h(
      "table",
      null,
      headOf(["No.", ...columns.map(({ title }) => title), h("span", { className: "unseen" }, "Remove")]),
      indices.map((index) => h(Row, { key: index, noun, index, columns, more: more?.[index], source: `${source}${index}` })),
    ),
    pages > 1 && h("div", { className: "row" }, turn("Previous", -1), `${page + 1} of ${pages}`, turn("Next", 1)),
  );
}

function Row({ noun, index, columns, more, source }) {
  const name = `${noun} ${index + 1}`;
  const own = useValue(noun === "Sensor" ? `editor.design.names.${index}` : undefined);
  const onFocus = () => noun === "Sensor" && update({ selection: [index] });
  const onClick = () => act(`remove_${noun.toLowerCase()}s`, { indices: [index] }, source);
  const messages = [source, ...columns.map((_, i) => `${source}-${i}`)];
  return h(
    "tbody",
    null,
    h(
      "tr",
      { onFocus },
      h("th", { scope: "row", title: own, className: own ? "named" : undefined }, own || index + 1),
      columns.map((column, key) => h(Cell, { key, column, index, name, source: messages[key + 1] })),
      h("td", null, h("button", { onClick, "aria-label": `Remove ${name.toLowerCase()}` }, "×")),
    ),
    more && h("tr", null, h("td"), h("td", { colSpan: columns.length + 1 }, h("div", { className: "row more" }, render(more)))),
    h("tr", null, h("td", { colSpan: columns.length + 2 }, messages.map((key) => h(Message, { key, source: key })))),
  );
}

function Cell({ column: { title, parameter, path, values, action, args }, index, name, source }) {
  const own = path?.replace("#", index);
  const value = useValue(own) ?? values?.[index];
  const onValue = (typed) =>
    own ? edit(own, typed, source) : act(action ?? "set_source", { ...args, [action ? "row" : "source"]: index, value: typed }, source);
  return h("td", null, h(NumberBox, { value, parameter, label: `${name}, ${title}`, source, onValue, digits: args ? 10 : 6 }));
}
