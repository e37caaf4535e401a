// What differs between two jobs, above their answers side by side.

import { answer } from "./answer.js";
import { h } from "./dom.js";
import { linkTo } from "./routes.js";
import { flatRules } from "./rules.js";
import { counted, nameOf, number, outcomeOf } from "./words.js";

const SETTINGS = {
  name: "Input",
  date: "Service date",
  layover_minutes: "Layover, min",
  layover_percent: "Layover, %",
  max_empty_minutes: "Longest empty run, min",
  empty_speed_kmh: "Empty speed, km/h",
  same_place_metres: "Same place, m",
  pool_by: "Pools",
  objective: "Objective",
  "costs.vehicle": "Cost of a vehicle",
  "costs.empty_hour": "Cost of an empty hour",
  "costs.waiting_hour": "Cost of a waiting hour",
  "costs.route_change": "Cost of a route change",
  depots: "Depots",
  depot_visits: "Depot visits",
  min_visit_minutes: "Shortest visit, min",
  repeat: "Repeats",
  shift_minutes: "Shift trips, min",
  fixed: "Fixed",
  search_seconds: "Search time, s",
  horizon: "Horizon",
  dropped: "Dropped lower bounds",
  algorithm: "Algorithm",
};
const NAMED = 3;

/** Each side is `{job, input, summary, table}`. */
export function comparison(before, after, signal) {
  const side = (title, solved) =>
    h(
      "section.side",
      { "aria-label": title },
      h("header", {}, h("b", {}, title), h("a", { href: linkTo(solved.job.id) }, "Show alone")),
      answer(solved, signal),
    );
  return h(
    "div.comparison",
    {},
    h(
      "section.card.difference",
      {},
      h("h2", {}, effect(before.job, after.job)),
      h(
        "ul",
        {},
        changes(before, after).map((change) => h("li", {}, change)),
      ),
    ),
    side("Before", before),
    side("After", after),
  );
}

function effect(before, after) {
  const areAlike = Boolean(before.timetable_id) === Boolean(after.timetable_id);
  const lacksValue = before.value === null || after.value === null;
  if (!areAlike || lacksValue || before.cost !== after.cost) {
    return `From ${outcomeOf(before)} to ${outcomeOf(after)}`;
  }
  const gain = after.value - before.value;
  if (!gain && after.timetable_id) return `As many vehicles: ${number(after.value)}`;
  if (!gain) return `The same answer: ${outcomeOf(after)}`;
  if (!after.timetable_id) return `${number(Math.abs(gain))} ${gain > 0 ? "more" : "less"} flow`;
  return counted(Math.abs(gain), `${gain > 0 ? "more" : "fewer"} vehicle`);
}

function changes(...sides) {
  const [before, after] = sides.map(({ job, input, summary }) => ({
    objective: job.objective,
    ...(job.rules && flatRules(job.rules)),
    fixed: job.rules && few(job.rules.fixed),
    depots: summary?.fleet ? depotsOf(summary.fleet.depots) : undefined,
    name: nameOf(input),
    horizon: input.horizon,
    dropped: summary?.dropped.count,
    algorithm: job.algorithm,
  }));
  const arePriced = before.objective === "cost" && after.objective === "cost";
  const arePlans = before.depots && after.depots;
  const matters = (key) => (key === "depots" ? arePlans : arePriced || !key.startsWith("costs."));
  const found = Object.entries(SETTINGS)
    .filter(([key]) => before[key] !== after[key] && matters(key))
    .map(([key, title]) => `${title}: ${inWords(before[key])} → ${inWords(after[key])}`);
  if (found.length) return found;
  const [first, second] = sides.map(({ input }) => input);
  return [first.id === second.id ? "The same settings" : `Another version of the ${second.kind}`];
}

function depotsOf({ items, total }) {
  const named = ({ name, capacity }) => (capacity === null ? name : `${name} (${capacity})`);
  return few(items.map(named), total);
}

const few = (names, total = names.length) =>
  total > NAMED ? number(total) : names.join(", ") || "none";

const WORDS = new Map([
  [true, "yes"],
  [false, "no"],
  ["empty_running", "empty running"],
]);
const inWords = (value) => WORDS.get(value) ?? value ?? "none";
