// A table that holds one page of rows at a time.

import { button, fill, h } from "./dom.js";
import { problemNotice } from "./notices.js";
import { number } from "./words.js";

export const PAGE_SIZE = 12;

/** A column of numbers that `write` puts into words. */
export const amounts = (key, write) => Object.assign((row) => row[key], { write });

/** `load(cursor)` gives `{items, next}`, and `total` if that is known. */
export function pagedTable({ title, columns, load }) {
  const rows = h("div.scrolls", { tabindex: 0, role: "region", "aria-label": title });
  const position = h("small", { role: "status" });
  const previous = button("Previous", () => show(trail.slice(0, -1)), { disabled: true });
  const next = button("Next", () => show([...trail, following]), { disabled: true });
  let trail = []; // the cursor and the first row of each page so far
  let following;

  async function show(pages) {
    const { cursor, offset } = pages.at(-1);
    try {
      const { items, next: nextCursor, total } = await load(cursor);
      const end = offset + items.length;
      trail = pages;
      following = { cursor: nextCursor, offset: end };
      fill(rows, table(columns, items));
      previous.disabled = pages.length === 1;
      next.disabled = nextCursor === null;
      position.textContent =
        `${number(offset + 1)}–${number(end)}${total ? ` of ${number(total)}` : ""}` +
        (next.disabled && end < total ? ". The page shows no more than these." : "");
    } catch (error) {
      fill(rows, problemNotice("No table", error));
    }
  }

  show([{ cursor: null, offset: 0 }]);
  return h("div", {}, rows, h("footer", {}, position, previous, next));
}

export function table(columns, items) {
  const cell = (name, read, sample, content) =>
    h(read.write || typeof sample === "number" ? `${name}.number` : name, {}, content);
  const entries = Object.entries(columns);
  const head = entries.map(([title, read]) => cell("th", read, items[0] && read(items[0]), title));
  const body = items.map((item) => {
    const cells = entries.map(([, read]) => {
      const value = read(item);
      const write = read.write ?? number;
      return cell("td", read, value, typeof value === "number" ? write(value) : value);
    });
    return h("tr", {}, cells);
  });
  return h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body));
}
