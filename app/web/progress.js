// A job that has not ended: its stage, its bounds, and a way to cancel it.

import { get, post } from "./api.js";
import { button, fill, h } from "./dom.js";
import { problemNotice } from "./notices.js";
import { factList } from "./verdict.js";
import { above, duration, money, moneyAtLeast, nameOf, number } from "./words.js";

const POLL_SECONDS = 0.4;
const STAGES = {
  queued: "Waiting for a solver",
  prepare: "Loading the solver",
  expand: "Expanding over time",
  solve: "Solving",
  search: "Searching for a better plan",
  verify: "Checking the proof",
  store: "Saving the answer",
};
const COMPILING = "Compiling the solver. This is done once after an install";
const SEARCH_NOTE = "When the time is up you get the best plan found. Cancelling keeps none.";

const hasEnded = (job) => !["queued", "running"].includes(job.status);

/** Show the job's progress in `place` until it ends, and return it as it is then. */
export async function watch(job, input, place, signal) {
  if (hasEnded(job)) return job;
  const stage = h("p", { role: "status" });
  const bar = h("progress", { max: job.progress.steps + 1, "aria-label": "Progress" });
  const elapsed = h("small");
  const figures = h("div.search");
  const trouble = h("div");
  const cancel = () =>
    post(`jobs/${job.id}/cancel`, {}).catch((error) =>
      fill(trouble, problemNotice("Not cancelled", error)),
    );
  const title = h("h1", {}, nameOf(input));
  const parts = [title, stage, bar, elapsed, figures, button("Cancel", cancel), trouble];
  fill(place, h("section.card.running", {}, parts));

  const began = performance.now();
  while (!hasEnded(job)) {
    const words = `${job.compiling ? COMPILING : STAGES[job.progress.stage]}…`;
    if (stage.textContent !== words) stage.textContent = words;
    bar.value = job.progress.step + Number(job.status === "running");
    elapsed.textContent = `${Math.floor((performance.now() - began) / 1000)} s`;
    const isSearching = job.progress.stage === "search" && job.search;
    if (isSearching) {
      const [spent, most] = [job.search.seconds, job.rules.search_seconds];
      bar.value += Math.min(spent / most || 0, 1);
      elapsed.textContent = `${Math.floor(spent)} s of ${number(most)} s`;
    }
    fill(figures, standing(job), isSearching && h("small", {}, SEARCH_NOTE));
    job = await get(`jobs/${job.id}?wait=${POLL_SECONDS}`, signal);
  }
  return job;
}

/** The best answer so far and its bounds, if the job has told of any. */
export function standing({ bounds, search }) {
  const facts = bounds ? valueFacts(bounds) : search && planFacts(search);
  return facts && factList(facts.filter(Boolean));
}

function valueFacts({ lower, upper, unmet }) {
  return [
    ["Least flow so far", upper === null ? "none yet" : number(upper)],
    ["No less than", number(lower)],
    upper === null && ["Units still to route", number(unmet)],
    lower > 0 && upper > lower && ["Gap", above(upper, lower)],
  ];
}

function planFacts({ vehicles, cost, empty_seconds: empty, bounds }) {
  const hasGap = cost !== null && bounds.cost > 0 && cost > bounds.cost;
  return [
    ["Vehicles so far", vehicles === null ? "no plan yet" : number(vehicles)],
    ["No fewer than", number(bounds.vehicles)],
    empty !== null && ["Empty running so far", duration(empty)],
    empty !== null && ["No less than", duration(bounds.empty_seconds)],
    cost !== null && ["Cost so far", money(cost)],
    bounds.cost !== null && ["No less than", moneyAtLeast(bounds.cost)],
    hasGap && ["Gap", above(cost, bounds.cost)],
  ];
}
