// The head of an answer: its value, what is proven of it, why, and what was assumed.

import { peakDate } from "./calendar.js";
import { h } from "./dom.js";
import { workbookLink } from "./downloads.js";
import { withFields } from "./rules.js";
import { above, counted, duration, money, moneyAtLeast, nameOf, number } from "./words.js";

export function verdict(job, input, summary, footer) {
  const value = job.value === null ? h("b.none", {}, lack(job)) : headline(job, summary);
  const facts = Object.entries(factsOf(job, summary));
  const rules = summary.assumptions.map((rule) => h("li", {}, rule));
  const trouble = h("div.trouble");
  const title = [h("h1", {}, nameOf(input)), h("span.badge", {}, badge(job, summary))];
  return h(
    `section.card.verdict.${isCountProven(job, summary.fleet) ? "optimal" : job.outcome}`,
    {},
    h("header", {}, title, summary.fleet && workbookLink(job, trouble)),
    trouble,
    h("p.value", {}, value),
    factList(facts),
    job.outcome === "feasible" && h("p.unproven", {}, unproven(job, summary.fleet)),
    h("p.proof", {}, withFields(summary.explanation)),
    summary.argument && fold("argument", "The exact argument", h("p", {}, summary.argument)),
    rules.length > 0 && fold("assumed", `Assumed: ${gist(job, summary)}`, h("ul", {}, rules)),
    footer,
  );
}

/** `facts` are pairs of a name and its value. */
export function factList(facts) {
  const item = ([name, fact]) => h("div", {}, h("dt", {}, name), h("dd", {}, fact));
  return h("dl.facts", {}, facts.map(item));
}

const fold = (kind, title, body) => h(`details.${kind}`, {}, h("summary", {}, title), body);

function headline(job, { cost }) {
  if (job.objective === "cheapest") return [h("b", {}, number(BigInt(cost))), " least cost"];
  const vehicles = `vehicle${job.value === 1 ? "" : "s"}`;
  return [h("b", {}, number(job.value)), " ", job.objective ? `${job.objective} flow` : vehicles];
}

function lack(job) {
  if (job.outcome === "unbounded") return "No maximum exists";
  if (!job.timetable_id) return "No flow exists";
  return `No fleet can ${job.rules.repeat === "none" ? "do" : "repeat"} it`;
}

/** Shifts may reach the bound on vehicles, and still not be the best by the rest of the objective. */
const isCountProven = ({ outcome, rules }, fleet) =>
  outcome === "feasible" &&
  rules.shift_minutes > 0 &&
  !pricesVehicles(rules) &&
  fleet.vehicles === fleet.bounds.vehicles;

function badge(job, summary) {
  if (isCountProven(job, summary.fleet)) return "✓ Proven fewest vehicles";
  if (job.outcome === "feasible") return "Not proven the best";
  if (summary.ruled_out_by_search) return "✕ Ruled out by search";
  return job.outcome === "optimal" ? `✓ Proven ${claim(job, summary)}` : `✕ Proven ${job.outcome}`;
}

function claim({ objective, rules }, { price_count: prices }) {
  if (objective === "cheapest" || (rules && pricesVehicles(rules))) return "cheapest";
  const best = objective === "maximum" ? "maximal" : "minimal";
  const isCheapest = rules ? rules.objective === "cost" : prices !== null;
  return isCheapest ? `${best}, then cheapest` : best;
}

const pricesVehicles = (rules) => rules.objective === "cost" && rules.costs.vehicle !== null;

/** What is known of a plan that may not be the best. */
function unproven({ rules }, fleet) {
  if (rules.shift_minutes) return withFields(unprovenShifts(rules, fleet));
  const { vehicles, cost, bounds, depots, empty_seconds_proven: isLeast } = fleet;
  const sentences = [
    "This plan keeps every rule, but it may not be the best.",
    vehicles === bounds.vehicles
      ? "No plan has fewer vehicles."
      : `No plan has fewer than ${counted(bounds.vehicles, "vehicle")}.`,
  ];
  if (isLeast) sentences.push("With so few, none runs empty for less time.");
  else if (bounds.empty_seconds >= 60) {
    const least = duration(bounds.empty_seconds - (bounds.empty_seconds % 60));
    sentences.push(`With ${number(vehicles)}, none runs empty for less than ${least}.`);
  }
  if (bounds.cost !== null) {
    const which = pricesVehicles(rules) ? "None" : `With ${number(vehicles)}, none`;
    const isOver = bounds.cost > 0 && cost > bounds.cost;
    const gap = isOver ? `, and this one is within ${above(cost, bounds.cost)} of that` : "";
    sentences.push(`${which} costs less than ${moneyAtLeast(bounds.cost)}${gap}.`);
  }
  if (depots.total > 1 && !fleet.search_exhausted) {
    sentences.push("A longer `search_seconds` may find a better plan.");
  }
  return withFields(sentences.join(" "));
}

function unprovenShifts(rules, { vehicles, bounds }) {
  const shifts = `No shifts of up to ${counted(rules.shift_minutes, "minute")}`;
  if (vehicles === bounds.vehicles) {
    const better = rules.objective === "cost" ? "a cheaper plan" : "a better plan for as many";
    return `${shifts} allow fewer vehicles. Other shifts may give ${better}.`;
  }
  return (
    `This plan keeps every rule, but it may not be the best. ${shifts} allow fewer than ` +
    `${counted(bounds.vehicles, "vehicle")}. A longer \`search_seconds\` may find a better plan.`
  );
}

/** The assumptions that move the answer most. */
function gist({ rules }, { fleet }) {
  const { layover_minutes: minutes, layover_percent: percent } = rules;
  const rest = [minutes && `${minutes} min`, percent && `${percent}%`].filter(Boolean).join(" or ");
  const depots = fleet && (fleet.depots.total ? counted(fleet.depots.total, "depot") : "no depot");
  const parts = [
    rules.date === "peak" ? `the peak date ${peakDate(fleet) ?? ""}`.trim() : rules.date,
    rules.repeat !== "none" && `repeated every ${rules.repeat}`,
    rules.shift_minutes && `shifts of up to ${rules.shift_minutes} min`,
    rest ? `layovers of at least ${rest}` : "no minimum layover",
    rules.max_empty_minutes !== 0 && `empty runs at ${number(rules.empty_speed_kmh)} km/h`,
    depots,
  ];
  return parts.filter(Boolean).join(", ");
}

function factsOf(job, { fleet, stats, cost, price_count: prices }) {
  if (fleet) {
    return {
      Trips: number(fleet.trip_count),
      ...(fleet.shifts.total > 0 && {
        "Trips moved": number(fleet.shifts.total),
        "Without shifts": fleet.vehicles_unshifted?.toLocaleString("en") ?? "no plan",
      }),
      ...(fleet.period && { Rotations: number(fleet.rotations.total) }),
      "Most under way": number(fleet.peak.vehicles),
      "Empty running": duration(fleet.empty_seconds),
      ...(hasRoutes(fleet) && { "Route changes": number(fleet.route_changes) }),
      ...(job.rules.objective === "cost" && { Cost: money(fleet.cost) }),
    };
  }
  if (job.timetable_id) return {};
  const { expand, solve, verify } = stats.seconds;
  const isCheapest = job.objective === "cheapest" && job.outcome === "optimal";
  return {
    ...(isCheapest
      ? { Flow: number(job.value) }
      : prices !== null && { Cost: number(BigInt(cost)) }),
    "Node copies": number(stats.nodes),
    "Arc copies": number(stats.arcs),
    [`Solved by ${job.algorithm} in`]: duration(expand + solve + verify),
  };
}

export const hasRoutes = ({ blocks }) => blocks.items.some(({ routes }) => routes?.length);
