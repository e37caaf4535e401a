// A job's picture. Zooming asks the server for a narrower window, which it draws in more detail.

import { request, withQuery } from "./api.js";
import { button, fill, h } from "./dom.js";
import { problemNotice } from "./notices.js";
import { showSheet } from "./sheet.js";
import { TimeAxis } from "./time-axis.js";
import { adoptTitles, currentPart, hideTip, showTip, stepTip } from "./tips.js";

const [MIN_WIDTH, MAX_WIDTH] = [320, 3000];
const MAX_MAGNIFICATION = 4;
const DRAG_PIXELS = 8;
const RESIZE_PIXELS = 24;
const HELP =
  "Picture. Plus and minus zoom, left and right move in time, up and down step through the " +
  "details, Enter opens one, and 0 shows everything.";

export const picture = (job, summary, signal) => new Picture(job, summary, signal).element;

class Picture {
  #window = {};
  #magnification = 1; // for a picture with no times to narrow
  #width = 0;
  #turn = 0;
  #view = "picture";
  #route = null; // the one that is picked out

  constructor(job, { fleet }, signal) {
    this.job = job;
    this.signal = signal;
    this.canvas = h("div.canvas", { tabindex: 0, role: "application", "aria-label": HELP });
    this.trouble = h("div");
    this.filters = filters(fleet, (window) => this.show({ ...this.#window, ...window }));
    this.pans = [
      button("←", () => this.pan(-1), { "aria-label": "Earlier" }),
      button("→", () => this.pan(1), { "aria-label": "Later" }),
    ];
    const zoom = h(
      "div.joined",
      {},
      this.pans[0],
      button("−", () => this.zoom(1 / 2), { "aria-label": "Zoom out" }),
      button("+", () => this.zoom(2), { "aria-label": "Zoom in" }),
      this.pans[1],
    );
    this.hint = h("small");
    const pickMoved = () => this.#pickMoved(!this.canvas.classList.contains("moves"));
    this.moves = button("Moved trips", pickMoved, { class: "moves", "aria-pressed": "false" });
    const tools = h(
      "div.tools",
      {},
      fleet && views((view) => this.#turnTo(view)),
      this.filters,
      fleet?.shifts.total > 0 && this.moves,
      this.hint,
      zoom,
      button("Show all", () => this.reset()),
    );
    this.element = h("section.card.picture", {}, tools, this.trouble, this.canvas);
    this.#listen();

    const observer = new ResizeObserver(() => {
      if (Math.abs(this.#room() - this.#width) > RESIZE_PIXELS) this.show(this.#window);
    });
    observer.observe(this.canvas);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  get svg() {
    return this.canvas.querySelector("svg");
  }

  async show(window) {
    const turn = ++this.#turn;
    this.#width = this.#room();
    this.canvas.ariaBusy = "true";
    try {
      const path = withQuery(`jobs/${this.job.id}/${this.#view}`, this.#query(window));
      const source = await (await request(path, { signal: this.signal })).text();
      if (turn !== this.#turn) return;
      this.#window = window;
      const svg = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
      if (this.#view === "map") keepingCentre(this.canvas, () => this.#mount(svg));
      else this.#mount(svg);
    } catch (error) {
      if (turn === this.#turn) fill(this.trouble, problemNotice("No picture", error));
    }
    if (turn === this.#turn) this.canvas.ariaBusy = "false";
  }

  zoom(factor) {
    const axis = TimeAxis.of(this.svg);
    if (axis) return this.show({ ...this.#window, ...axis.zoomed(factor) });
    const wanted = this.#magnification * Math.sqrt(factor);
    const magnify = () => this.#magnify(Math.min(Math.max(wanted, 1), MAX_MAGNIFICATION));
    if (this.#view !== "map") return magnify();
    keepingCentre(this.canvas, magnify);
    this.show(this.#window);
  }

  pan(direction) {
    const axis = TimeAxis.of(this.svg);
    if (axis) this.show({ ...this.#window, ...axis.panned(direction) });
    else this.canvas.scrollBy((direction * this.canvas.clientWidth) / 2, 0);
  }

  reset() {
    this.#magnification = 1;
    this.#route = null;
    this.#pickMoved(false);
    this.show({});
  }

  /** Pick out a route, show a vehicle's sheet, or narrow the window to what `part` stands for. */
  open(target) {
    const chip = target?.closest(".chip");
    if (chip) return this.#pickOut(chip.dataset.route === this.#route ? null : chip.dataset.route);
    const row = target?.closest("[data-vehicle]");
    if (row) return showSheet(this.job, Number(row.dataset.vehicle));
    const part = target?.closest("[data-window]");
    if (!part) return;
    const narrower = Object.fromEntries(new URLSearchParams(part.dataset.window));
    this.show({ ...this.#window, vehicles: null, ...narrower });
  }

  #turnTo(view) {
    this.#view = view;
    this.moves.hidden = view === "map";
    this.#magnification = 1;
    if (this.element.getBoundingClientRect().top < 0) this.element.scrollIntoView();
    this.show(this.#window);
  }

  /** A map is of the whole day. It is magnified by drawing it wider, which fits more names. */
  #query(window) {
    if (this.#view !== "map") return { ...window, width: this.#width };
    const width = Math.min(Math.round(this.#width * this.#magnification), MAX_WIDTH);
    return { pool: window.pool, vehicles: window.vehicles, width };
  }

  #pickOut(route) {
    this.#route = route;
    for (const part of this.canvas.querySelectorAll("[data-route]")) {
      part.classList.toggle("faded", route !== null && part.dataset.route !== route);
    }
  }

  #pickMoved(isWanted) {
    this.canvas.classList.toggle("moves", isWanted);
    this.moves.setAttribute("aria-pressed", isWanted);
  }

  #room() {
    return Math.min(Math.max(this.canvas.offsetWidth, MIN_WIDTH), MAX_WIDTH);
  }

  #mount(svg) {
    hideTip();
    adoptTitles(svg);
    fill(this.trouble);
    fill(this.canvas, svg);
    this.#magnify(this.#magnification);
    this.#pickOut(this.#route);
    for (const control of this.filters.elements) control.value = this.#window[control.name] ?? "";
    const axis = TimeAxis.of(svg);
    this.hint.textContent = axis ? "Hover for details, drag to zoom" : "Hover for details";
  }

  #magnify(magnification) {
    this.#magnification = magnification;
    this.canvas.classList.toggle("near", this.#view === "map" && magnification > 1);
    if (!this.svg) return;
    // A static network with many layers comes wider than was asked for, and then scrolls.
    const share = this.#view === "map" ? 1 : this.svg.getAttribute("width") / this.#width;
    this.svg.style.width = `${100 * share * magnification}%`;
  }

  #listen() {
    const keys = {
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(1 / 2),
      0: () => this.reset(),
      ArrowLeft: () => this.pan(-1),
      ArrowRight: () => this.pan(1),
      ArrowDown: () => stepTip(this.canvas, 1),
      ArrowUp: () => stepTip(this.canvas, -1),
      Enter: () => this.open(currentPart()),
      Escape: hideTip,
    };
    const on = (type, listener) => this.canvas.addEventListener(type, listener);
    on("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    on("pointermove", (event) => showTip(event.target.closest("[data-tip]"), event.x, event.y));
    on("pointerleave", hideTip);
    on("blur", hideTip);
    on("pointerdown", (event) => event.button === 0 && this.#press(event));
  }

  /** A press becomes a click that opens a part, or a drag that chooses times. */
  #press(down) {
    const axis = TimeAxis.of(this.svg);
    const brush = h("div.brush");
    const pressed = new AbortController();
    const on = (type, listener) => addEventListener(type, listener, { signal: pressed.signal });
    const isDrag = (event) => Math.abs(event.x - down.x) >= DRAG_PIXELS;
    const release = () => {
      pressed.abort();
      brush.remove();
    };
    on("pointermove", (event) => {
      if (!axis && event.pointerType === "mouse") {
        this.canvas.scrollBy(-event.movementX, -event.movementY);
      }
      if (!axis || !isDrag(event)) return;
      const origin = this.svg.getBoundingClientRect().left;
      brush.style.left = `${Math.min(down.x, event.x) - origin}px`;
      brush.style.width = `${Math.abs(event.x - down.x)}px`;
      this.canvas.append(brush);
      hideTip();
    });
    on("pointercancel", release);
    on("pointerup", (event) => {
      release();
      if (!isDrag(event)) return this.open(down.target);
      if (!axis?.svg.isConnected) return;
      const [start, end] = [down.x, event.x].map((x) => axis.timeAt(x)).sort((a, b) => a - b);
      this.show({ ...this.#window, ...axis.window(start, end - start) });
    });
  }
}

/** Whatever `change` does to the size of what scrolls in `box`, its middle stays in the middle. */
function keepingCentre(box, change) {
  const x = (box.scrollLeft + box.clientWidth / 2) / box.scrollWidth;
  const y = (box.scrollTop + box.clientHeight / 2) / box.scrollHeight;
  change();
  const [left, top] = [x * box.scrollWidth, y * box.scrollHeight];
  box.scrollTo(left - box.clientWidth / 2, top - box.clientHeight / 2);
}

function views(turnTo) {
  const tabs = Object.entries({ picture: "Chart", map: "Map" }).map(([view, title], position) => {
    const choose = ({ target }) => {
      for (const tab of tabs) tab.setAttribute("aria-pressed", tab === target);
      turnTo(view);
    };
    return button(title, choose, { "aria-pressed": String(position === 0) });
  });
  return h("div.joined.views", { role: "group", "aria-label": "View" }, tabs);
}

function filters(fleet, apply) {
  const labelled = (title, control) => h("label", {}, title, control);
  const pools = fleet?.pools.items.map(({ pool }) => h("option", { value: pool }, pool));
  const pool = h("select", { name: "pool" }, h("option", { value: "" }, "all"), pools);
  const vehicles = h("input", { name: "vehicles", placeholder: "all, or 1-40" });
  const controls = fleet
    ? [pools.length > 1 && labelled("Pool", pool), labelled("Vehicles", vehicles)]
    : [labelled("Node", h("input", { name: "node", placeholder: "all" }))];
  const onchange = ({ target }) => apply({ vehicles: null, [target.name]: target.value });
  return h("form", { onchange, onsubmit: (event) => event.preventDefault() }, controls);
}
