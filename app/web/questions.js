// What a planner asks next of a count, each a click from its answer.

import { button, h } from "./dom.js";

const SHIFTS = [1, 2, 5, 10];
const SHIFTS_OFFERED = 3;

/** `ask(rules)` solves again with these rules changed. */
export function questions({ rules }, input, fleet, ask) {
  if (rules.repeat !== "none") return null;
  const offers = SHIFTS.filter((minutes) => minutes > rules.shift_minutes && fleet.vehicles > 1)
    .slice(0, SHIFTS_OFFERED)
    .map((minutes) =>
      button(`${minutes} min`, () => ask({ shift_minutes: minutes }), {
        "aria-label": `Let trips move by up to ${minutes} min`,
      }),
    );
  const question = (title, ...rest) => h("div", {}, h("b", {}, title), ...rest);
  const saving = `What would save ${fleet.shifts.total ? "more" : "a vehicle"}?`;
  const asked = [
    offers.length > 0 && question(saving, h("span", {}, "Let trips move by up to"), offers),
    input.dates.length > 1 &&
      rules.date !== "peak" &&
      question(
        "Which date needs the most?",
        button("Compare all dates", () => ask({ date: "peak" })),
      ),
  ];
  return asked.some(Boolean) && h("footer.questions", {}, asked);
}
