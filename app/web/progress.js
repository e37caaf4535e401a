// A job that has not ended: its stage, and a way to cancel it.

import { get, post } from "./api.js";
import { button, fill, h } from "./dom.js";
import { problemNotice } from "./notices.js";
import { nameOf } from "./words.js";

const POLL_SECONDS = 0.4;
const STAGES = {
  queued: "Waiting for a solver",
  prepare: "Loading the solver. Its first run compiles it, which takes a while",
  expand: "Expanding over time",
  solve: "Solving",
  verify: "Checking the proof",
  store: "Saving the answer",
};

const hasEnded = (job) => !["queued", "running"].includes(job.status);

/** Show the job's progress in `place` until it ends, and return it as it is then. */
export async function watch(job, input, place, signal) {
  if (hasEnded(job)) return job;
  const stage = h("p", { role: "status" });
  const bar = h("progress", { max: job.progress.steps + 1, "aria-label": "Progress" });
  const elapsed = h("small");
  const trouble = h("div");
  const cancel = () =>
    post(`jobs/${job.id}/cancel`, {}).catch((error) =>
      fill(trouble, problemNotice("Not cancelled", error)),
    );
  const title = h("h1", {}, nameOf(input));
  fill(
    place,
    h("section.card.running", {}, title, stage, bar, elapsed, button("Cancel", cancel), trouble),
  );

  const began = performance.now();
  while (!hasEnded(job)) {
    const words = `${STAGES[job.progress.stage]}…`;
    if (stage.textContent !== words) stage.textContent = words;
    bar.value = job.progress.step + Number(job.status === "running");
    elapsed.textContent = `${Math.floor((performance.now() - began) / 1000)} s`;
    job = await get(`jobs/${job.id}?wait=${POLL_SECONDS}`, signal);
  }
  return job;
}
