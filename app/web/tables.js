// Which tables an answer has. A column is a title and a function of a row.

import { get, withQuery } from "./api.js";
import { button, fill, h } from "./dom.js";
import { amounts, PAGE_SIZE, pagedTable } from "./paged-table.js";
import { showSheet } from "./sheet.js";
import { hasRoutes } from "./verdict.js";
import { clock, duration, money, number, timeIn, toTheMinute } from "./words.js";

const STEPS_SHOWN = 12;
const ROUTES_SHOWN = 6;

const field = (key) => (row) => row[key];
const ENDS = { From: field("from"), To: field("to") };
const TIMES = { Departs: field("depart"), Arrives: field("arrive") };
const ARC = { Arc: ({ arc, name }) => (arc === null ? "waiting" : (name ?? `arcs[${arc}]`)) };

export function tables(job, input, summary) {
  const all = summary.fleet ? fleetTables(job, summary.fleet) : flowTables(job, input, summary);
  const panel = h("div");
  const tabs = all
    .filter((table) => table && table.total !== 0)
    .map((table) => {
      const count = table.total && h("small", {}, number(table.total));
      const tab = button([table.title, " ", count], () => {
        for (const other of tabs) other.setAttribute("aria-pressed", other === tab);
        fill(panel, pagedTable(table));
      });
      return tab;
    });
  if (!tabs.length) return h("div");
  tabs[0].click();
  return h(
    "section.card.tables",
    {},
    h("div.tabs", { role: "group", "aria-label": "Tables" }, tabs),
    panel,
  );
}

function fleetTables(job, fleet) {
  const { blocks, bottleneck, pools, depots, rotations } = fleet;
  const minute = (time, round) => time && timeIn(job.rules, toTheMinute(time, round));
  const pool = pools.total > 1 && { Pool: field("pool") };
  const work = {
    Trips: field("trip_count"),
    "Empty running": amounts("empty_seconds", duration),
    Waiting: amounts("waiting_seconds", duration),
    ...(hasRoutes(fleet) && { "Route changes": field("route_changes") }),
    ...(job.rules.objective === "cost" && { Cost: amounts("cost", money) }),
  };
  const block = {
    Vehicle: ({ vehicle }) =>
      button(number(vehicle), () => showSheet(job, vehicle), {
        class: "plain",
        "aria-label": `Sheet of vehicle ${vehicle}`,
      }),
    ...pool,
    ...(fleet.period && { Rotation: field("rotation"), "Goes on as": field("next_vehicle") }),
    ...(depots.total > 1 && { Depot: field("depot") }),
    ...(hasRoutes(fleet) && { Routes: routeNames }),
    Starts: (row) => minute(row.leaves_depot ?? row.start, Math.floor),
    Ends: (row) => minute(row.back_at_depot ?? row.end, Math.ceil),
    ...(depots.total && { "Depot visits": (row) => row.depot_visits.length }),
    ...work,
  };
  const trip = {
    Trip: field("trip"),
    ...(hasRoutes(fleet) && { Route: field("route") }),
    ...pool,
    From: field("from_name"),
    To: field("to_name"),
    Departs: (row) => timeIn(job.rules, clock(row.depart)),
    Arrives: (row) => timeIn(job.rules, clock(row.arrive)),
    Vehicles: field("units"),
  };
  const depot = {
    Depot: field("name"),
    Serves: (row) => row.pool ?? "all pools",
    Vehicles: field("vehicles"),
    "Room for": (row) => row.capacity ?? Infinity,
  };
  const rotation = {
    Rotation: field("rotation"),
    ...pool,
    Vehicles: field("vehicles"),
    "First vehicle": field("first_vehicle"),
    ...work,
  };
  return [
    excerpt("Vehicles", blocks, block),
    excerpt("Rotations", rotations, rotation),
    excerpt("Bottleneck", bottleneck, trip),
    pool && excerpt("Pools", pools, { ...pool, Vehicles: field("vehicles"), ...work }),
    excerpt("Depots", depots, depot),
  ];
}

function routeNames({ routes }) {
  const hidden = routes.length - ROUTES_SHOWN;
  if (hidden <= 1) return routes.join(", ");
  return `${routes.slice(0, ROUTES_SHOWN).join(", ")} and ${hidden} more`;
}

function flowTables(job, input, summary) {
  const { lower_bounds: lower, upper_bounds: upper, dropped, flow_count: flows } = summary;
  const isTimed = input.horizon !== 0;
  const leg = { ...ARC, ...ENDS, ...(isTimed && TIMES) };
  const copy = { ...leg, Lower: field("lower"), Upper: (row) => row.upper ?? Infinity };
  const wait = { Node: field("node"), From: field("start"), Until: field("end") };
  const path = {
    Kind: field("kind"),
    Amount: field("amount"),
    Route: (row) => route(row, isTimed),
  };
  const value = { Time: field("time"), Sent: field("sent"), Received: field("received") };
  const paged = (title, name, total, columns) => {
    const load = (cursor) => get(withQuery(`jobs/${job.id}/${name}`, { cursor, limit: PAGE_SIZE }));
    return { title, total, columns, load };
  };
  const costs = summary.price_count !== null && { "Cost of a unit": field("unit_cost") };
  const amount = { Flow: field("flow"), ...costs };
  const price = { Node: field("node"), ...(isTimed && { From: field("time") }), Price: field("price") };
  const across = ["Out of the cut", "Into the cut"];
  if (job.objective === "maximum") across.reverse();
  const [forced, allowed] = job.outcome === "optimal" ? across : ["Required by", "Allowed by"];
  return [
    summary.walk && excerpt("Walk with no limit", summary.walk, leg),
    paged("Flows", "flows", flows, { ...leg, ...amount }),
    paged("Waits", "waits", summary.wait_count, { ...wait, ...amount }),
    paged("Prices", "prices", summary.price_count ?? 0, price),
    paged("Paths", "paths", flows ? null : 0, path),
    paged("Value over time", "value", job.value && isTimed ? null : 0, value),
    excerpt(forced, lower, copy),
    excerpt(allowed, upper, copy),
    excerpt("Dropped", { items: dropped.examples, total: dropped.count }, copy),
  ];
}

/** A table of the rows that came with the summary. */
function excerpt(title, { items, total }, columns) {
  const load = async (cursor) => {
    const end = (cursor ?? 0) + PAGE_SIZE;
    return { items: items.slice(cursor ?? 0, end), next: end < items.length ? end : null, total };
  };
  return { title, total, columns, load };
}

function route({ steps }, isTimed) {
  const stop = (node, time) => (isTimed ? `${node} (t=${time})` : node);
  const stops = [stop(steps[0].from, steps[0].depart), ...steps.map((s) => stop(s.to, s.arrive))];
  const hidden = stops.length - STEPS_SHOWN;
  if (hidden > 1) stops.splice(STEPS_SHOWN - 1, hidden, `${number(hidden)} more`);
  return stops.join(" → ");
}
