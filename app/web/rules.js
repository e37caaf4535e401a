// A timetable's rules, between the form's controls and the API's `rules`.

import { byId, h, reveal } from "./dom.js";
import { withCode } from "./notices.js";

const COST = "costs.";
const all = () => [...byId("order").querySelectorAll(".rules [name]")];
const controlOf = (name) => all().find((control) => control.name === name);

/** A blank control leaves its rule at the default. */
export function rulesGiven() {
  const rules = {};
  for (const control of all().filter((each) => each.value && !each.matches(":disabled"))) {
    const { name } = control;
    if (name.startsWith(COST)) (rules.costs ??= {})[name.slice(COST.length)] = valueOf(control);
    else rules[name] = valueOf(control);
  }
  return rules;
}

export function showRules(rules) {
  for (const [name, value] of Object.entries(flatRules(rules))) {
    const control = controlOf(name);
    if (!control) continue;
    if (control.type === "checkbox") control.checked = value;
    else control.value = value ?? "";
    if (name === "pool_by" && !control.value) control.add(otherPools(value));
    // The form lists only the first dates of a long calendar.
    if (name === "date" && value && !control.value)
      control.add(h("option", { selected: true }, value));
  }
}

/** Add a trip to those that may not shift. */
export function keepFixed(trip) {
  const control = controlOf("fixed");
  control.value = [...new Set([...valueOf(control), trip])].join("\n");
  reveal(control);
}

/** By the names of their controls. */
export function flatRules({ costs = {}, ...rules }) {
  const prices = Object.entries(costs).map(([name, price]) => [COST + name, price]);
  const lists = { pool_by: String(rules.pool_by ?? "mode"), fixed: (rules.fixed ?? []).join("\n") };
  return { ...rules, ...lists, ...Object.fromEntries(prices) };
}

/** A message, in which the API's name for a rule has become a link to its field. */
export function withFields(message) {
  return withCode(message).map((part) => {
    const control = controlOf(part.textContent);
    if (!control) return part;
    const onclick = (event) => {
      event.preventDefault();
      reveal(control);
    };
    const label = control.labels[0].firstChild.textContent.split(",")[0].trim();
    return h("a", { href: "#", title: control.name, onclick }, label || control.name);
  });
}

function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  if (control.type === "number") return control.valueAsNumber;
  if (control.name === "fixed")
    return control.value
      .split("\n")
      .map((id) => id.trim())
      .filter(Boolean);
  return control.name === "pool_by" && control.value.includes(",")
    ? control.value.split(",")
    : control.value;
}

/** The API takes any list, and the form offers only the usual ones. */
function otherPools(value) {
  return h("option", { value, selected: true }, `Their ${value.replaceAll(",", " and ")}`);
}
