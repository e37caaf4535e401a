// One job that has ended: its verdict, warnings, picture, tables and downloads.

import { calendar } from "./calendar.js";
import { button, fill, h } from "./dom.js";
import { downloads } from "./downloads.js";
import { problemNotice, warningNotice } from "./notices.js";
import { besideOperator } from "./operator.js";
import { enforceDropped, rereader, solveWith } from "./order.js";
import { overnight } from "./overnight.js";
import { picture } from "./picture.js";
import { standing } from "./progress.js";
import { questions } from "./questions.js";
import { understanding } from "./reading.js";
import { withFields } from "./rules.js";
import { savings } from "./savings.js";
import { tables } from "./tables.js";
import { verdict } from "./verdict.js";
import { counted, nameOf, number } from "./words.js";

const NAMES_SHOWN = 4;
const NAMING = /^(.*?\([\d,]+\): )(.*?)(\.(?: [A-Z].*)?)$/s;

/** `summary` is null unless the job has succeeded, and `table` unless its input was one. */
export function answer({ job, input, summary, table }, signal) {
  if (!summary) return unanswered(job, input);
  const { fleet } = summary;
  const enforce = () => enforceDropped(job, input);
  const hasNoPlan = job.timetable_id && !fleet;
  const shown = () => [picture(job, summary, signal), tables(job, input, summary)];
  const files = () => downloads(job, input, summary);
  // Where a search found the depots too small, the job's flow shows nothing of why.
  const witness = hasNoPlan && !summary.ruled_out_by_search && folded(() => [...shown(), files()]);
  const ask = (rules) => solveWith(job, input, rules, { alone: true });
  const plan = (date) => solveWith(job, input, { date });
  const findings = fleet ? [savings(job, fleet), overnight(job, fleet), calendar(fleet, plan)] : [];
  const parts = [
    verdict(job, input, summary, fleet && questions(job, input, fleet, ask)),
    h("div.notices", {}, dropped(summary.dropped, enforce), warnings((fleet ?? input).warnings)),
    h("div.findings", {}, findings),
    fleet?.feed_plan && besideOperator(job, fleet),
    ...(hasNoPlan ? [witness, null] : shown()),
    table && understanding(table, rereader(input, table)),
    !hasNoPlan && files(),
  ];
  // A part that is absent keeps its row, so that like stands beside like in a comparison.
  return h(
    "article.answer",
    {},
    parts.map((part) => part || h("div")),
  );
}

/** A timetable's witness is in terms of nodes and arcs, so it waits until it is asked for. */
function folded(parts) {
  const title = h("summary", {}, "The proof, in the network that was made of the timetable");
  const fold = h("details.witness", {}, title);
  fold.addEventListener("toggle", () => fold.append(h("div", {}, parts())), { once: true });
  return fold;
}

function unanswered(job, input) {
  const notice = job.error
    ? problemNotice("The job failed", { message: job.error.detail })
    : warningNotice(`The job is ${job.status}`, h("p", {}, "It has no answer to show."));
  const figures = standing(job);
  const stood = figures && [h("p.quiet", {}, "Where it stood:"), figures];
  const title = h("h1", {}, nameOf(input));
  return h("article.answer", {}, h("section.card.running", {}, title, notice, stood));
}

function dropped({ count, lower_total: total }, enforce) {
  if (!count) return null;
  const title = `${counted(count, "lower bound was", "lower bounds were")} dropped, ${number(total)} in all`;
  const words = "Their copies lie on no walk from a source to a sink, so the answer ignores them.";
  return warningNotice(title, h("p", {}, words), button("Enforce them", enforce));
}

function warnings(messages) {
  if (!messages.length) return null;
  const items = messages.map((message) => warning(message));
  return warningNotice(counted(items.length, "warning"), h("ul", {}, items));
}

/** A long list of names is cut short until it is asked for, so that it hides no advice. */
function warning(message) {
  const [, what, list = "", advice] = message.match(NAMING) ?? [];
  const names = list.split(", ");
  if (names.length <= 2 * NAMES_SHOWN) return h("li", {}, withFields(message));
  const more = button("more", () => fill(item, withFields(message)), { class: "plain" });
  const first = `${names.slice(0, NAMES_SHOWN).join(", ")} and `;
  const item = h("li", {}, withFields(what), first, more, withFields(advice));
  return item;
}
