// The form: what to solve and by which rules. It stores the input and starts the job.

import { get, inputOf, post, request } from "./api.js";
import { addDepot, asTyped, depotsFile, showDepots, typedDepots } from "./depots.js";
import { byId, fill, h, reveal } from "./dom.js";
import { extrasAlone, guessKind, onDrop, sortFiles } from "./files.js";
import { problemNotice } from "./notices.js";
import { hideChoosers, showChoosers, submitChoosers } from "./reading.js";
import { linkTo } from "./routes.js";
import { rulesGiven, showRules } from "./rules.js";
import { counted, factsOf, nameOf } from "./words.js";

const form = byId("order");
const controls = form.elements;
const EXTRAS = ["places", "empty_runs", "depots", "pools"];

// What the form is about. `file` is absent when it came from an earlier job's link. `stored` is
// the input as the server has it, `sent` what was uploaded to get that, `job` its latest answer.
// `hints` are what the user has said of a table's columns and times.
let subject = {};
let upload = null; // aborts the order that is on its way
const uploaded = new Map(); // what each timetable was made of, so that going back to it loses nothing

export function startOrders() {
  onDrop(takeFiles);
  byId("file").addEventListener("change", async ({ target }) => {
    if (target.files.length) await takeFiles([...target.files]);
    target.value = "";
  });
  byId("kind").addEventListener("change", () => {
    subject.hints = {};
    hideChoosers();
  });
  byId("add-depot").addEventListener("click", () => {
    controls.depots.value = "";
    addDepot();
  });
  form.addEventListener("change", () => subject.name && arrange());
  controls.shift_minutes.addEventListener("input", arrange);
  form.addEventListener("invalid", ({ target }) => reveal(target), { capture: true });
  byId("stop-upload").addEventListener("click", () => upload?.abort());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!submitChoosers()) solve();
  });
}

export async function takeFiles(files, name) {
  const added = subject.file && controls.kind.value === "timetable" && extrasAlone(files);
  if (added) {
    attach(added);
    return reveal(controls[Object.keys(added)[0]]);
  }
  const { file, extras } = sortFiles(files);
  const kind = await guessKind(file);
  const { job, stored } = subject;
  const isAgain = job?.rules && !subject.file && file.name === subject.name;
  const rules = isAgain && rulesGiven();
  begin({ file, name: name ?? file.name, ...(isAgain && { job, stored }) }, kind);
  if (isAgain) showRules(rules);
  attach(extras);
  byId("more").open = !name && kind === "timetable" && !/\.zip$/i.test(file.name);
  byId("solve").focus({ preventScroll: true });
  await listAlgorithms();
}

/** Show a job's input and rules, so that changing one and solving again compares the two. */
export async function adoptJob(job, input) {
  if (subject.stored?.id !== input.id) {
    const { depots = [], extras = {}, encoding = "", ...source } = uploaded.get(input.id) ?? {};
    begin({ ...source, name: nameOf(input), stored: input, original: input }, input.kind);
    showDepots(depots);
    controls.encoding.value = encoding;
    attach(extras);
    subject.sent = fingerprint(uploadFields());
  }
  subject.job = job;
  if (job.rules) showRules(job.rules);
  arrange();
  controls.network_objective.value = job.objective ?? "minimum";
  controls.time_limit_seconds.value = job.time_limit_seconds ?? "";
  await listAlgorithms();
  controls.algorithm.value = job.algorithm;
}

/** The user may have begun on the next order meanwhile, so the fields stay as they are. */
export function noteEnding(job) {
  if (subject.job?.id !== job.id) return;
  subject.job = job;
  arrange();
}

/** Solve a job's network again, with the lower bounds that it dropped in force. */
export async function enforceDropped(job, input) {
  await adoptJob(job, input);
  controls.unreachable.value = "enforce";
  await solve();
}

/** Solve a job's timetable again, with some of its rules changed. */
export async function solveWith(job, input, rules, options) {
  await adoptJob(job, input);
  showRules({ ...job.rules, ...rules });
  arrange();
  await solve(options);
}

/** What lets the user read the input's table otherwise; null if its file is not at hand. */
export function rereader(input, table) {
  const isAtHand = subject.file && subject.stored?.id === input.id;
  return isAtHand ? () => offerChoosers(table, null) : null;
}

/** The answer is shown beside the one before it, unless it is wanted `alone`. */
export async function solve({ alone } = {}) {
  if (upload) return;
  const mine = subject;
  upload = new AbortController();
  fill(byId("order-problem"));
  arrange();
  try {
    const settings = settingsGiven();
    const input = await store(mine, upload.signal);
    const job = await post("solve", { ...input, ...settings }, upload.signal);
    mine.stored = await inputOf(job);
    location.hash = linkTo(job.id, mine.job?.status === "succeeded" && !alone ? mine.job.id : null);
  } catch (error) {
    if (!upload.signal.aborted) report(error);
  } finally {
    upload = null;
    arrange();
  }
}

function begin(next, kind) {
  upload?.abort();
  subject = next;
  form.reset();
  hideChoosers();
  showDepots([]);
  fill(controls.date);
  fill(byId("order-problem"));
  fill(byId("pool-names"));
  controls.kind.value = kind;
  arrange();
}

/** Put tables into their file fields. */
function attach(extras) {
  for (const [field, extra] of Object.entries(extras)) {
    const holder = new DataTransfer();
    holder.items.add(extra);
    controls[field].files = holder.files;
  }
  if (extras.depots) showDepots([]);
  arrange();
}

/** Show the fields that the subject has a use for. */
function arrange() {
  const { file, stored, name, job } = subject;
  const isTimetable = controls.kind.value === "timetable";
  const offer = (id, wanted) => Object.assign(byId(id), { hidden: !wanted, disabled: !wanted });
  byId("settings").hidden = false;
  byId("input-name").textContent = name;
  byId("input-facts").textContent = stored ? factsOf(stored) : "Check the settings, then solve";
  const action = job?.status === "succeeded" ? "Solve again and compare" : "Solve";
  byId("solve").textContent = upload ? "Reading the input…" : action;
  byId("stop-upload").hidden = !upload;
  offer("kind", file && !stored);
  offer("rules", isTimetable);
  offer("more-rules", isTimetable);
  offer("costs", isTimetable && controls.objective.value === "cost");
  const shifts = isTimetable && controls.shift_minutes.valueAsNumber > 0;
  offer("shifting", shifts);
  const [search, home] = [controls.search_seconds, byId(shifts ? "shifting" : "depot-rules")];
  if (!home.contains(search)) home.append(search.parentElement);
  offer("extras", isTimetable && file);
  offer("depot-fields", isTimetable);
  offer("depot-tables", file);
  byId("depot-fold").hidden = !isTimetable;
  byId("file-again").hidden = Boolean(file);
  const typed = typedDepots().length;
  controls.depots.parentElement.hidden = typed > 0;
  byId("depot-count").textContent = typed || (controls.depots.files[0]?.name ?? "");
  offer("network-fields", !isTimetable);
  offer("goal", !isTimetable);
  // A scheduler has no need to choose an algorithm.
  const algorithm = byId("algorithm-field");
  if (isTimetable !== byId("more").contains(algorithm)) {
    if (isTimetable) byId("more").append(algorithm);
    else byId("goal").after(algorithm);
  }
  const isDimacs = /\.(min|dimacs|txt|net)(\.gz)?$/i.test(file?.name ?? "");
  controls.supplies.parentElement.hidden = !isDimacs;
  controls.encoding.disabled = !file;

  const dates = stored?.dates ?? [];
  controls.date.parentElement.hidden = !dates.length;
  if (dates.length && (!controls.date.options.length || subject.dated !== stored.id)) {
    const { value } = controls.date;
    const chosen = value === "peak" || dates.some(({ date }) => date === value) ? value : "";
    const options = dates.map(({ date, trips }) =>
      h("option", { value: date }, `${date}, ${counted(trips, "trip")}`),
    );
    const busiest = h("option", { value: "" }, "The busiest: most trips");
    const peak = h("option", { value: "peak" }, "The peak: most vehicles");
    fill(controls.date, busiest, peak, options);
    controls.date.value = chosen;
    subject.dated = stored.id;
  }
}

/** The id of the subject's input. It is uploaded again only if a field that shapes it changed. */
async function store(mine, signal) {
  const kind = controls.kind.value;
  const fields = uploadFields();
  const sent = fingerprint(fields);
  if (!mine.stored || mine.sent !== sent) {
    const body = new FormData();
    body.set("file", mine.file ?? (await definitionOf(mine.original, signal)));
    for (const [field, value] of fields) body.set(field, value);
    const namesItself = kind === "network" && /\.json$/i.test(body.get("file").name);
    if (!namesItself) body.set("name", mine.name);
    const source = sourceOf(mine);
    const path = kind === "network" ? "networks/import" : "timetables";
    mine.stored = { ...(await post(path, body, signal)), kind };
    mine.sent = sent;
    if (kind === "timetable") uploaded.set(mine.stored.id, source);
  }
  return { [`${kind}_id`]: mine.stored.id };
}

function sourceOf({ file, hints }) {
  const extras = Object.fromEntries(given(EXTRAS.map((field) => controls[field])));
  return { file, hints, extras, depots: typedDepots(), encoding: controls.encoding.value };
}

async function definitionOf(network, signal) {
  const response = await request(`networks/${network.id}/definition`, { signal });
  return new File([await response.blob()], "network.json");
}

function settingsGiven() {
  const settings = Object.fromEntries(given([controls.algorithm, controls.time_limit_seconds]));
  if (controls.kind.value !== "timetable") {
    return { ...settings, objective: controls.network_objective.value };
  }
  return { ...settings, rules: rulesGiven() };
}

function uploadFields() {
  const shaping = [...byId("network-fields").elements, ...EXTRAS.map((field) => controls[field])];
  const depots = controls.kind.value === "timetable" && depotsFile();
  const hints = Object.entries(subject.hints ?? {})
    .filter(([field]) => field !== "no_places")
    .map(([field, value]) => [field, typeof value === "string" ? value : JSON.stringify(value)]);
  return [...given([...shaping, controls.encoding]), ...hints, ...(depots ? [["depots", depots]] : [])];
}

/** The names and values of the controls that are in use and not blank. */
function given(elements) {
  const valueOf = (control) =>
    control.files?.[0] ?? (control.type === "number" ? control.valueAsNumber : control.value);
  return [...elements]
    .filter((control) => control.value && !control.matches(":disabled"))
    .map((control) => [control.name, valueOf(control)]);
}

function fingerprint(fields) {
  const plain = (value) => (value instanceof File ? [value.name, value.lastModified] : value);
  return JSON.stringify([fields.map(([field, value]) => [field, plain(value)]), typedDepots()]);
}

function offerChoosers(table, error) {
  showChoosers(table, subject.hints ?? {}, error, (hints) => {
    subject.hints = hints;
    solve();
  });
}

function report(error) {
  if (error.table) return offerChoosers(error.table, error);
  const faults = (error.faults ?? []).map(asTyped);
  const notice = problemNotice("This cannot be solved yet", { message: error.message, faults });
  fill(byId("order-problem"), notice);
  const field = faults[0]?.location.replace(/^rules\./, "");
  const control = faults[0]?.control ?? controls.namedItem(field);
  if (control?.focus) reveal(control);
  notice.scrollIntoView({ block: "nearest" });
}

async function listAlgorithms() {
  if (controls.algorithm.options.length > 1) return;
  try {
    const { items } = await get("algorithms");
    const options = items.map(({ name, description }) => h("option", { title: description }, name));
    fill(controls.algorithm, options);
    controls.algorithm.value = "auto";
  } catch (error) {
    report(error);
  }
}
