// The page's state, its controls, and the loop that keeps the result up with them.

import { DASHED, dem, demBounds, fetchPicture, isPlace, latLng, longerSide, map, onClick, pin,
  rounded, sector } from "./map.js";
import { ANSWERS, drawProfile, message, tag } from "./report.js";

// While results come within so many milliseconds, they follow a drag. Slower ones would still be
// running when it ends, and hold up the one that counts.
const QUICK = 100;

const element = (id) => document.getElementById(id);
const field = (name) => element("controls").elements[name];
const OBSERVER_FIELDS = ["height", "range", "start", "end"].map(element);
const END_NAMES = ["from", "to"];

let view = "viewshed";
let observers = []; // each is x, y and the values of OBSERVER_FIELDS
let selected = 0;
let adding = false;
let ends = []; // of the sight line
let shown = { view, report: {}, milliseconds: 0 };
let changedAt = null; // the time of the latest change that no request has gone out for
let running = false;

const [pins, outlines, findings] = [0, 1, 2].map(() => L.layerGroup().addTo(map));
const isMap = () => !["viewshed", "sight_line"].includes(view);

// The state, in a request and in the address.

const inputs = () => [...element("controls").querySelectorAll("[name]")];
const applies = (input) => !input.closest("[hidden]") && input.value !== "";
const asQuery = (pairs) => String(new URLSearchParams(pairs)).replaceAll("%2C", ",");
const fieldPairs = (wanted) => inputs().filter(wanted).map(({ name, value }) => [name, value]);
const observerPairs = () => observers.map((observer) => ["observer", observer]);
const endPairs = () => ends.map((end, at) => [END_NAMES[at], end]);

function request() {
  const places = { viewshed: observerPairs(), sight_line: endPairs() }[view] ??
    [["area", map.getBounds().toBBoxString()]];
  return asQuery([["view", view], ...places, ...fieldPairs(applies)]);
}

function writeAddress() {
  history.replaceState(null, "", "?" + asQuery([
    ["view", view], ...observerPairs(), ...endPairs(),
    ...fieldPairs((input) => applies(input) || input.value !== input.defaultValue),
    ["centre", rounded(map.getCenter())], ["zoom", map.getZoom()]]));
}

function readAddress(address) {
  const list = (text) => text?.split(",");
  if (Object.hasOwn(ANSWERS, address.get("view"))) view = address.get("view");
  if (address.has("observer")) observers = address.getAll("observer").map(list);
  ends = END_NAMES.map((name) => list(address.get(name))).filter(isPlace);
  for (const input of inputs()) input.value = address.get(input.name) ?? input.value;
  element("terrain").open = Boolean(field("sea_level").value || field("void_elevation").value);

  const [centre, zoom] = [list(address.get("centre")), parseFloat(address.get("zoom"))];
  if (isPlace(centre) && Number.isFinite(zoom)) map.setView(latLng(centre), zoom);
  else map.fitBounds(demBounds, { padding: [8, 8] });
}

function setDefaults() {
  const range = (metres) => Math.max(1, Math.min(dem.longest_range, +metres.toPrecision(1)));
  const cell = Math.min(...dem.cell_size);
  const limits = { height: [0, dem.highest_observer], range: [1, dem.longest_range] };
  for (const input of document.querySelectorAll("[type=number]")) {
    input.step = "any";
    input.required = !input.placeholder;
    if (input.dataset.kind) [input.min, input.max] = limits[input.dataset.kind];
  }
  field("index_range").defaultValue = range(Math.min(longerSide / 3, 60 * cell));
  field("sky_range").defaultValue = range(Math.min(longerSide / 3, 100 * cell));
  field("shadow_range").defaultValue = range(Math.min(longerSide, 1000 * cell));
  field("day").defaultValue = `${new Date().getFullYear()}-12-21`;
  element(dem.utc_offset === null ? "by_time" : "by_angle").hidden = true;
  element("credit").textContent = dem.credit;
  const usual = Math.min(Math.max(10_000, 30 * cell), longerSide / 3);
  observers = [[...rounded(latLng(dem.lookout)), 30, range(usual), 0, 360]];
}

// What follows from the state alone.

function prompt() {
  if (view === "viewshed") {
    return adding ? "Click where the new observer stands."
      : `Drag an observer, or click the map to move observer ${selected + 1}.`;
  }
  return isMap() ? "" : ["Click where the line starts (A).", "Now click where it ends (B).",
    "Drag A or B, or click to start a new line."][ends.length];
}

function drawOutlines() {
  outlines.clearLayers();
  if (view === "viewshed") {
    observers.filter(isPlace).forEach((observer) => outlines.addLayer(sector(observer)));
  } else if (view === "sight_line") {
    outlines.addLayer(L.polyline(ends.map(latLng), { ...DASHED, weight: 3, dashArray: null }));
  }
}

function addPin(place, label, title) {
  return pin(place, label, title, (coordinates, dropped) => {
    place.splice(0, 2, ...coordinates);
    drawOutlines();
    if (dropped || shown.milliseconds < QUICK) update();
  }).addTo(pins);
}

function select(number) {
  selected = number;
  [...element("observers").children].forEach((chip, at) => (chip.ariaPressed = at === selected));
  pins.eachLayer((each) => each.getElement().classList.toggle("selected", each.number === number));
  OBSERVER_FIELDS.forEach((input, at) => (input.value = observers[selected][at + 2] ?? ""));
  element("selected").textContent = `Observer ${selected + 1}`;
  element("prompt").textContent = prompt();
}

function drawSliders() {
  const minutes = field("hour").value * 60;
  const clock = [Math.floor(minutes / 60), minutes % 60].map((part) => `${part}`.padStart(2, 0));
  const offset = `${dem.utc_offset < 0 ? "−" : "+"}${Math.abs(dem.utc_offset)}`;
  element("clock").value = `${clock.join(":")} UTC${offset}`;
  element("bearing").value = `${field("sun_azimuth").value}°`;
  element("altitude").value = `${field("sun_altitude").value}°`;
}

function drawState() {
  for (const tab of document.querySelectorAll("nav button")) tab.ariaPressed = tab.id === view;
  for (const set of document.querySelectorAll("[data-view]")) set.hidden = set.dataset.view !== view;
  element("summarising").hidden = view === "sight_line";
  element("profile").hidden = view !== "sight_line";
  element("map").classList.toggle("placing", !isMap());
  element("add").ariaPressed = adding;
  element("add").disabled = observers.length >= dem.most_observers;
  element("remove").hidden = observers.length === 1;
  element("observers").replaceChildren(...observers.map((_, at) =>
    Object.assign(tag("button", "", at + 1), { type: "button", onclick: () => select(at) })));

  pins.clearLayers();
  if (view === "sight_line") ends.forEach((end, at) => addPin(end, "AB"[at], `End ${"AB"[at]}`));
  observers.forEach((observer, at) => {
    if (view !== "viewshed" || !isPlace(observer)) return;
    const added = addPin(observer, `${at + 1}`, `Observer ${at + 1}`);
    added.on("click dragstart", () => select(at)).number = at;
  });
  select(selected);
  drawOutlines();
  drawSliders();
}

// What follows from the server's answer.

function drawSql() {
  const { sql, summary_sql } = shown.report;
  element("sql").textContent = (element("summarise").checked ? summary_sql : sql) ??
    "-- There is no query yet.";
  element("copy").disabled = !sql;
  element("copy").textContent = "Copy";
}

function drawResult() {
  const { report, picture } = shown;
  const { problem, notices = [], cut_to: cut, verdict } = report;
  const answered = report.sql && !problem;
  const limit = { message: "Only the outlined part of the view is computed.",
    hint: "Move the map to compute another part." };
  element("problem").replaceChildren(...(problem ? [message(problem)] : []));
  element("notices").replaceChildren(...[...notices, ...(cut ? [limit] : [])].map(message));
  element("answer").replaceChildren(...(answered ? ANSWERS[shown.view](report) : []));
  element("download").hidden = !picture;
  element("download").href = `study.tif?${shown.request}`;
  element("download").download = `${shown.view}.tif`;
  drawSql();

  findings.clearLayers();
  if (picture) findings.addLayer(picture);
  if (cut) findings.addLayer(L.rectangle([latLng(cut), latLng(cut.slice(2))], DASHED));
  element("chart").replaceChildren();
  if (answered && verdict && view === "sight_line") {
    drawProfile(element("chart"), report, 1.5 * Math.hypot(...dem.cell_size));
    const [{ x, y }] = verdict;
    if (x === null) return;
    findings.addLayer(L.circleMarker(latLng([x, y]),
      { radius: 6, color: "white", weight: 2, fillColor: "#c01828", fillOpacity: 1 })
      .bindTooltip("Blocked here", { permanent: true, direction: "top", offset: [0, -4] }));
  }
}

async function fetchResult() {
  const result = { view, request: request(), report: {} };
  if (view === "sight_line" && ends.length < 2) return result;
  try {
    result.report = await (await fetch(`study.json?${result.request}`)).json();
    if (result.report.classes || result.report.ramp) {
      result.picture = await fetchPicture(result.request);
    }
  } catch {
    result.report.problem = { message: "The map server gave no answer.",
      hint: "See whether “make map” is still running." };
  }
  return result;
}

// One request at a time, so that a drag or a slider cannot pile up work on the server.
async function update(event) {
  changedAt = event?.timeStamp ?? performance.now();
  if (running) return;
  running = true;
  element("result").ariaBusy = "true";
  let start;
  while (changedAt !== null) {
    [start, changedAt] = [changedAt, null];
    const sent = performance.now();
    const result = await fetchResult();
    // The server remembers a result, so asking again says nothing about its speed.
    result.milliseconds =
      result.request === shown.request ? shown.milliseconds : performance.now() - sent;
    shown = result;
    drawResult();
    // A task queued from an animation frame runs once that frame is painted.
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  }
  running = false;
  writeAddress();
  performance.measure("update", { start });
  element("result").ariaBusy = "false";
}

function change(event) {
  drawState();
  map.invalidateSize();
  update(event);
}

// What the visitor does.

function place(event) {
  const coordinates = rounded(event.latlng);
  if (view === "sight_line") {
    ends = ends.length === 1 ? [...ends, coordinates] : [coordinates];
  } else if (adding) {
    selected = observers.push([...coordinates, ...observers[selected].slice(2)]) - 1;
    adding = false;
  } else {
    observers[selected].splice(0, 2, ...coordinates);
  }
  change(event.originalEvent);
}

async function copySql() {
  getSelection().selectAllChildren(element("sql"));
  element("copy").textContent = await navigator.clipboard.writeText(element("sql").textContent + "\n")
    .then(() => "Copied", () => "Press Ctrl+C");
}

setDefaults();
readAddress(new URLSearchParams(location.search));
change();

onClick((event) => isMap() || place(event));
map.on("moveend", () => update());
addEventListener("resize", () => map.invalidateSize());
for (const tab of document.querySelectorAll("nav button")) {
  tab.addEventListener("click", (event) => {
    [view, adding] = [tab.id, false];
    change(event);
  });
}
element("controls").addEventListener("input", (event) => {
  const at = OBSERVER_FIELDS.indexOf(event.target);
  if (at >= 0) observers[selected][at + 2] = event.target.value;
  drawOutlines();
  drawSliders();
  update(event);
});
element("add").addEventListener("click", () => {
  adding = !adding;
  drawState();
});
element("remove").addEventListener("click", (event) => {
  observers.splice(selected, 1);
  selected = Math.min(selected, observers.length - 1);
  change(event);
});
element("summarise").addEventListener("change", drawSql);
element("copy").addEventListener("click", copySql);
