// The steps by which shifted trips save vehicles, each with its trips.

import { button, fill, h } from "./dom.js";
import { table } from "./paged-table.js";
import { keepFixed } from "./rules.js";
import { clock, counted, number } from "./words.js";

const STEPS_SHOWN = 6;

export function savings({ rules }, fleet) {
  if (!rules.shift_minutes) return null;
  const { items, total } = fleet.savings;
  const steps = items.map((saving) => step(saving, fleet.shifts.items));
  const isLong = steps.length > STEPS_SHOWN + 1;
  const list = h("div.steps", {}, isLong ? steps.slice(0, STEPS_SHOWN) : steps);
  const rest = total > steps.length && h("p.quiet", {}, "The downloads have the other steps.");
  const showAll = () => {
    fill(list, steps, rest);
    steps[STEPS_SHOWN].firstChild.focus();
  };
  if (isLong)
    list.append(
      button(`Show ${steps.length - STEPS_SHOWN} more steps`, showAll, { class: "plain" }),
    );
  const title = [h("h2", {}, "What saves vehicles"), h("p.quiet", {}, gist(rules, fleet))];
  return h("section.card.finding.savings", {}, h("header", {}, title), total > 0 && list);
}

function gist({ shift_minutes: most }, { vehicles, vehicles_unshifted: before, shifts, bounds }) {
  if (!shifts.total) {
    const shifting = `shifts of up to ${counted(most, "minute")}`;
    return vehicles === bounds.vehicles
      ? `Nothing is moved: no ${shifting} can save one.`
      : `Nothing is moved: the search found no ${shifting} that save one.`;
  }
  const moving = `Moving ${counted(shifts.total, "trip")}`;
  const effect =
    before === null
      ? `${moving} makes a plan possible, with ${counted(vehicles, "vehicle")}.`
      : `${moving} takes the fleet from ${number(before)} to ${number(vehicles)}.`;
  return `${effect} You can stop after any step: each needs only those before it.`;
}

function step(saving, shifts) {
  const own = shifts.filter((shift) => shift.step === saving.step);
  const head = h(
    "summary",
    {},
    h("b", {}, counted(saving.vehicles, "vehicle")),
    saving.saved > 0 ? h("span.saved", {}, `−${number(saving.saved)}`) : h("span"),
    h("span", {}, saving.explanation),
  );
  const fold = h("details.step", {}, head);
  const trips = () => [
    own.length > 0 && h("div.scrolls", {}, table(columnsOf(own), own)),
    own.length < saving.trip_count &&
      h(
        "p.quiet",
        {},
        `The downloads have all ${counted(saving.trip_count, "trip")} of this step.`,
      ),
  ];
  fold.addEventListener("toggle", () => fold.append(h("div", {}, trips())), { once: true });
  return fold;
}

function columnsOf(shifts) {
  return {
    Moves: ({ minutes }) => `${Math.abs(minutes)} min ${minutes > 0 ? "later" : "earlier"}`,
    Trip: ({ trip }) => trip,
    ...(shifts.some(({ route }) => route) && { Route: ({ route }) => route }),
    From: ({ from_name: place }) => place,
    "Now departs": ({ depart }) => clock(depart),
    "If it cannot move": ({ trip }) =>
      button("Keep fixed", () => keepFixed(trip), {
        class: "plain",
        "aria-label": `Keep ${trip} fixed`,
      }),
  };
}
