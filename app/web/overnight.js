// Where the vehicles of a repeating plan stand, night by night.

import { button, fill, h } from "./dom.js";
import { clock, counted, number, timeIn } from "./words.js";

const PLACES_SHOWN = 12;

export function overnight({ rules }, { period, overnight: { items, total }, pools }) {
  if (!period || !total) return null;
  const nights = [...Map.groupBy(items, ({ time }) => time).values()];
  const isCut = items.length < total;
  if (isCut && nights.length > 1) nights.pop();
  const list = h("ul.stands");
  const stand = ({ name, pool, vehicles }) =>
    h(
      name === null ? "li.moving" : "li",
      {},
      h("b", {}, number(vehicles)),
      ` ${name ?? "under way"}`,
      pools.total > 1 && h("small", {}, ` ${pool}`),
    );
  const show = (night, most = PLACES_SHOWN) => {
    const stands = night.toSorted((one, other) => other.vehicles - one.vehicles);
    const hidden = stands.splice(night.length > most + 1 ? most : Infinity);
    const rest = counted(
      hidden.reduce((sum, { vehicles }) => sum + vehicles, 0),
      "vehicle",
    );
    const more = button(`and ${rest} elsewhere`, () => show(night, Infinity), { class: "plain" });
    fill(list, stands.map(stand), hidden.length > 0 && h("li.more", {}, more));
  };
  const tabs = nights.map((night, position) => {
    const choose = ({ target }) => {
      for (const tab of tabs) tab.setAttribute("aria-pressed", tab === target);
      show(night);
    };
    const day = timeIn(rules, clock(night[0].time)).replace(/ \S+$/, "");
    return button(day, choose, { "aria-pressed": String(position === 0) });
  });
  show(nights[0]);

  const hour = timeIn({ repeat: "week" }, clock(period.start)).split(" ").at(-1);
  const words = `Where the vehicles are at ${hour}.${isCut ? " The downloads have the rest." : ""}`;
  const chooser = h("div.joined.views", { role: "group", "aria-label": "Night" }, tabs);
  const title = [h("h2", {}, "Overnight"), h("p.quiet", {}, words)];
  const head = h("header", {}, title, rules.repeat === "week" && chooser);
  return h("section.card.finding.overnight", {}, head, list);
}
