// A feed's dates as months, shaded by the vehicles that each needs. Choosing a date plans it.

import { button, fill, h } from "./dom.js";
import { hideTip, showTip } from "./tips.js";
import { counted, dateInWords, number } from "./words.js";

const MONTHS_SHOWN = 12;
const SHADES = 5;
const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 };

/** The date that a search for the peak has planned, if there was one. */
export const peakDate = (fleet) => fleet?.calendar.find(({ planned }) => planned)?.dates[0];

/** `plan(date)` starts a job for that date. */
export function calendar(fleet, plan) {
  const days = fleet.calendar;
  if (!days.length) return null;
  const dayOf = new Map(days.flatMap((day) => day.dates.map((date) => [date, day])));
  const months = [...new Set([...dayOf.keys()].map((date) => date.slice(0, 7)))].sort();
  const needs = [...new Set(days.map(({ vehicles }) => vehicles ?? Infinity))].sort(
    (a, b) => a - b,
  );
  const peak = peakDate(fleet);

  // By rank, so that near needs are told apart. Only the greatest has the darkest shade.
  const shadeOf = ({ vehicles }) =>
    1 + Math.floor(((SHADES - 1) * needs.indexOf(vehicles ?? Infinity)) / (needs.length - 1 || 1));
  const cell = (date) => {
    const [day, numeral] = [dayOf.get(date), h("small", {}, Number(date.slice(8)))];
    if (!day) return h("span.date", {}, numeral);
    const facts = [
      dateInWords(date),
      need(day),
      date === peak && "The peak, which is planned here",
    ];
    const words = facts.filter(Boolean);
    const figure = h(day.vehicles >= 1000 ? "b.long" : "b", {}, day.vehicles ?? "✕");
    return button([numeral, figure], () => plan(date), {
      class: `date shade-${shadeOf(day)}${date === peak ? " peak" : ""}`,
      tabindex: -1,
      "data-date": date,
      "data-tip": words.join("\n"),
      "aria-label": words.join(". "),
    });
  };

  const grid = h("div.months", {
    onkeydown: moveFocus,
    onpointermove: ({ target, x, y }) => showTip(target.closest("[data-tip]"), x, y),
    onpointerleave: hideTip,
  });
  let first = months.indexOf(peak.slice(0, 7));
  first -= first % MONTHS_SHOWN;
  const earlier = button("←", () => turn(-MONTHS_SHOWN), { "aria-label": "Earlier months" });
  const later = button("→", () => turn(MONTHS_SHOWN), { "aria-label": "Later months" });
  function turn(step) {
    first += step;
    const shown = months.slice(first, first + MONTHS_SHOWN).map((each) => month(each, cell));
    fill(grid, shown);
    (grid.querySelector(".peak") ?? grid.querySelector("button")).tabIndex = 0;
    earlier.disabled = first === 0;
    later.disabled = first + MONTHS_SHOWN >= months.length;
  }
  turn(0);

  const pages = months.length > MONTHS_SHOWN && h("div.joined", {}, earlier, later);
  const title = [h("h2", {}, "Vehicles by date"), h("p.quiet", {}, gist(fleet, peak, needs))];
  return h("section.card.finding.calendar", {}, h("header", {}, title, pages), grid);
}

function gist({ calendar: days, shifts }, peak, needs) {
  const [least, most] = [needs[0], needs.at(-1)];
  const dates = counted(
    days.reduce((sum, day) => sum + day.date_count, 0),
    "date",
  );
  const range = least < most ? `${number(least)} to ${number(most)}` : number(most);
  const bounds = days.every(({ exact }) => exact) ? "" : "at least ";
  const needing = Number.isFinite(most)
    ? `, needing ${bounds}${range}${shifts.total ? " without shifts" : ""}`
    : "";
  const isCut = days.some((day) => day.dates.length < day.date_count);
  return (
    `${dates} in ${counted(days.length, "distinct day")}${needing}. ` +
    `The peak is ${dateInWords(peak)}. Choose a date to plan it.` +
    (isCut ? " Not all are listed, so a late date may be blank though it has trips." : "")
  );
}

function need({ vehicles, trips, exact, fits_depots: fits }) {
  const work = counted(trips, "trip");
  if (vehicles === null) return `${work}, which no fleet can run`;
  const fleet = `${exact ? "" : "At least "}${counted(vehicles, "vehicle")}`;
  return `${fleet} for ${work}${fits ? "" : ", more than the depots hold"}`;
}

/** `name` is as 2027-08. Weeks begin on Monday. */
function month(name, cell) {
  const start = new Date(`${name}-01`);
  const length = new Date(
    Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + 1, 0),
  ).getUTCDate();
  const title = start.toLocaleString("en", { month: "long", year: "numeric", timeZone: "UTC" });
  return h(
    "div.month",
    { role: "group", "aria-label": title },
    h("h3", {}, title),
    WEEKDAYS.map((weekday) => h("small", { "aria-hidden": "true" }, weekday)),
    Array.from({ length: (start.getUTCDay() + 6) % 7 }, () => h("span")),
    Array.from({ length }, (_, day) => cell(`${name}-${String(day + 1).padStart(2, "0")}`)),
  );
}

/** The calendar is one stop for Tab. The arrows go on to the next date that has trips. */
function moveFocus(event) {
  const step = KEY_STEPS[event.key];
  if (!step) return;
  event.preventDefault();
  const dates = [...event.currentTarget.querySelectorAll(".date")];
  let at = dates.indexOf(event.target) + step;
  while (dates[at] && !dates[at].dataset.date) at += step;
  if (!dates[at]) return;
  event.target.tabIndex = -1;
  dates[at].tabIndex = 0;
  dates[at].focus();
}
