// Numbers, times and jobs as words.

const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

export const number = (value) => value.toLocaleString("en");

export const counted = (count, noun, plural = `${noun}s`) =>
  `${number(count)} ${count === 1 ? noun : plural}`;

/** Whole from 1,000 up. */
export function money(amount, roundingMode = "halfExpand") {
  const digits = amount < 1000 ? 2 : 0;
  const format = { minimumFractionDigits: digits, maximumFractionDigits: digits, roundingMode };
  return amount.toLocaleString("en", format);
}

/** Rounded down, so that a lower bound stays one. */
export const moneyAtLeast = (amount) => money(amount, "floor");

/** How far `amount` is above `bound`, as a percentage that is rounded up. */
export function above(amount, bound) {
  const rounding = { style: "percent", maximumSignificantDigits: 2, roundingMode: "ceil" };
  return ((amount - bound) / bound).toLocaleString("en", rounding);
}

export function duration(seconds) {
  if (seconds === 0) return "none";
  if (seconds < 1) return `${Math.ceil(seconds * 1000)} ms`;
  if (seconds < 60) return `${Number(seconds.toFixed(1))} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${number(Math.floor(minutes / 60))} h ${minutes % 60} min`;
}

/** "04:22:32" as "04:22" or "04:23", as `round` has it. The day may begin below 0. */
export function toTheMinute(time, round) {
  const [hours, minutes, seconds] = time.replace("-", "").split(":").map(Number);
  const total = round((time[0] === "-" ? -1 : 1) * (hours * 60 + minutes + seconds / 60));
  const parts = [Math.floor(Math.abs(total) / 60), Math.abs(total) % 60];
  return (total < 0 ? "-" : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

export const clock = (time) => time.replace(/(:\d\d):00$/, "$1");

/** In a week that repeats, "30:10" as "Tue 06:10". A table has no date, so its days are numbered. */
export function timeIn({ repeat, date }, time) {
  if (repeat !== "week") return time;
  const [hours, ...rest] = time.split(":");
  const day = Math.floor(hours / 24) % 7;
  const name = date ? WEEKDAYS[(new Date(date).getUTCDay() + day) % 7] : `Day ${day + 1}`;
  return `${name} ${[String(hours % 24).padStart(2, "0"), ...rest].join(":")}`;
}

export const dateInWords = (date) =>
  new Date(date)
    .toLocaleDateString("en-GB", { dateStyle: "full", timeZone: "UTC" })
    .replace(",", "");

export function moment(timestamp) {
  const date = new Date(timestamp);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString([], isToday ? { timeStyle: "short" } : { dateStyle: "medium" });
}

export const nameOf = (input) => input.name || `Unnamed ${input.kind}`;

export function factsOf(input) {
  if (input.kind === "timetable") {
    return `${counted(input.trip_count, "trip")}, ${counted(input.place_count, "place")}`;
  }
  const time = input.horizon ? `horizon ${number(input.horizon)}` : "static";
  return `${counted(input.node_count, "node")}, ${counted(input.arc_count, "arc")}, ${time}`;
}

export function outcomeOf(job) {
  if (job.status !== "succeeded") return job.status;
  if (job.outcome === "feasible") {
    // With shifts the count is often proven, which only the summary tells.
    return `${counted(job.value, "vehicle")}, ${job.rules.shift_minutes ? "with shifts" : "not proven"}`;
  }
  if (job.outcome !== "optimal") return job.outcome;
  if (job.timetable_id) return counted(job.value, "vehicle");
  // A cost past 2^53 has been rounded on its way here, and the summary alone has it exactly.
  const cost = Number.isSafeInteger(job.cost)
    ? number(job.cost)
    : `about ${job.cost.toPrecision(3)}`;
  return `flow ${number(job.value)}${job.cost ? `, cost ${cost}` : ""}`;
}
