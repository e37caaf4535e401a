// The details of a picture's parts, under the pointer or step by step from the keyboard.

import { byId, fill, h } from "./dom.js";

const GAP = 14;
const ACTIONS = {
  "[data-window]": "to open",
  "[data-date]": "to plan it",
  ".chip": "to pick it out",
  "[data-vehicle] > .number": "for its sheet",
};
const tip = byId("tip");
let current = null;

/** Take over the picture's titles, which a browser would show late and plainly. */
export function adoptTitles(svg) {
  for (const title of svg.querySelectorAll("title")) {
    title.parentNode.dataset.tip = title.textContent;
    title.remove();
  }
}

export function showTip(part, x, y) {
  if (part !== current) {
    current?.classList.remove("current");
    part?.classList.add("current");
    current = part;
    const [first, ...rest] = part?.dataset.tip.split("\n") ?? [];
    const [, action] = Object.entries(ACTIONS).find(([kind]) => part?.closest(kind)) ?? [];
    const hint = action && h("i", {}, `Click or press Enter ${action}`);
    fill(
      tip,
      h("b", {}, first),
      rest.map((line) => h("span", {}, line)),
      hint,
    );
  }
  tip.hidden = !part;
  if (!part) return;
  const above = y + GAP + tip.offsetHeight > innerHeight;
  tip.style.left = `${Math.max(Math.min(x + GAP, innerWidth - tip.offsetWidth - GAP), 0)}px`;
  tip.style.top = `${above ? y - GAP - tip.offsetHeight : y + GAP}px`;
}

export const hideTip = () => showTip(null);
export const currentPart = () => current;

export function stepTip(svg, step) {
  const parts = [...svg.querySelectorAll("[data-tip]:not(.slice)")];
  const at = parts.indexOf(current);
  const part = parts.at((at < 0 ? Math.min(step, 0) : at + step) % parts.length);
  if (!part) return;
  part.scrollIntoView({ block: "nearest", inline: "nearest" });
  const box = part.getBoundingClientRect();
  showTip(part, box.left + box.width / 2, box.top + box.height / 2);
}
