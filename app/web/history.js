// The list of earlier jobs.

import { get, inputOf, withQuery } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { currentRoute, linkTo } from "./routes.js";
import { moment, nameOf, outcomeOf } from "./words.js";

const PAGE_SIZE = 8;
const list = byId("history").querySelector("ol");
const older = byId("history").querySelector("button");
let latest = 0;

/** Show the newest jobs; or, with a `cursor`, add older ones to those shown. */
export async function showHistory(cursor) {
  const turn = ++latest;
  try {
    const page = await get(withQuery("jobs", { limit: PAGE_SIZE, cursor }));
    const entries = await Promise.all(page.items.map(entry));
    if (turn !== latest) return;
    if (cursor) list.append(...entries);
    else fill(list, entries.length ? entries : h("li.quiet", {}, "None yet."));
    older.hidden = !page.next;
    older.onclick = () => showHistory(page.next);
  } catch (error) {
    fill(list, h("li.quiet", {}, error.message));
  }
}

async function entry(job) {
  const { id } = currentRoute();
  const name = nameOf(await inputOf(job));
  const link = h(
    "a.job",
    { href: linkTo(job.id), "aria-current": job.id === id && "page" },
    h("span", { title: name }, name),
    h("small", {}, h("b", {}, outcomeOf(job)), ` · ${moment(job.created_at)}`),
  );
  const canCompare = id && job.id !== id && job.status === "succeeded";
  const compare = { href: linkTo(id, job.id), "aria-label": `Compare with ${name}` };
  return h("li", {}, link, canCompare && h("a.beside", compare, "Compare"));
}
