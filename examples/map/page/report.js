// Turns the server's report into figures, a legend, messages and a profile. Text stays text.

const FRESNEL_SHARE = 0.6;

export function tag(name, className, ...children) {
  const made = Object.assign(document.createElement(name), { className });
  made.append(...children);
  return made;
}

const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });
const whole = (value) => Math.round(value).toLocaleString("en");
const area = (value) => (value < 1e5 ? `${whole(value)} m²` : `${figure(value / 1e6)} km²`);
const metres = (value) => `${value.toLocaleString("en", { maximumFractionDigits: 1 })} m`;
const percent = (share) => `${Math.round(100 * share)}%`;
const total = (rows) => rows.reduce((sum, row) => sum + row.area, 0);
const rgb = (colour) => `rgb(${colour})`;
const table = (rows) =>
  tag("table", "", ...rows.map((row) => tag("tr", "", ...row.map((cell) => tag("td", "", cell)))));

export function message({ level, message: words, detail, hint, context }) {
  const lead = level ? `${level[0]}${level.slice(1).toLowerCase()}: ` : "";
  return tag("div", "message", tag("b", "", lead, words, context ? ` (${context})` : ""),
    ...[detail, hint && `Hint: ${hint}`].filter(Boolean).map((more) => tag("p", "", more)));
}

function legend(classes, name) {
  const rows = classes.filter(({ cells }) => cells).map((row) => {
    const swatch = tag("span", "swatch");
    if (row.colour) swatch.style.background = rgb(row.colour);
    return [tag("span", "", swatch, name(row.value)), area(row.area), whole(row.cells)];
  });
  return table([["", "area", "cells"].map((heading) => tag("small", "", heading)), ...rows]);
}

function ramp({ ramp: { low, high, colours }, statistics }, words, format) {
  const bar = tag("div", "ramp");
  bar.style.background = `linear-gradient(to right, ${colours.map(rgb)})`;
  return [tag("strong", "", format(statistics.mean)), tag("p", "", words), bar,
    tag("small", "ends", tag("span", "", `≤ ${format(low)}`), tag("span", "", `≥ ${format(high)}`)),
    table([["Lowest", format(statistics.min)], ["Highest", format(statistics.max)],
      ["Cells", whole(statistics.cells)]])];
}

function sightLine({ verdict: [{ visible, distance, required_height }], profile }) {
  const rows = [["Distance", metres(distance)]];
  if (required_height > 0) rows.push(["B is seen above", metres(required_height)]);
  const between = profile.slice(1, -1);
  const least = (of) => between.reduce((lowest, row) => Math.min(lowest, of(row)), Infinity);
  if (between.length) rows.push(["Least clearance", metres(least((row) => row.clearance))]);
  const radio = [];
  if (visible && between.length && between[0].fresnel_radius !== null) {
    const share = least((row) => row.clearance / row.fresnel_radius);
    rows.push(["Fresnel radius that is clear", percent(Math.min(1, share))]);
    radio.push(share >= FRESNEL_SHARE ? tag("p", "good", "The radio link is clear.")
      : tag("p", "bad", "The terrain reaches too far into the Fresnel zone."));
  }
  return [visible ? tag("strong", "good", "A sees B") : tag("strong", "bad", "B is hidden from A"),
    ...radio, table(rows)];
}

function sunPosition({ azimuth, altitude }) {
  return altitude < 0 ? "The sun is below the horizon."
    : `The sun is ${altitude.toFixed(1)}° high, at bearing ${azimuth.toFixed(1)}°.`;
}

export const ANSWERS = {
  viewshed: ({ classes }) => [
    tag("strong", "", `${area(total(classes.slice(1)))} in view`),
    tag("p", "", `${percent(total(classes.slice(1)) / total(classes))} of the ground in range`),
    legend(classes, (count) => (count ? `Seen by ${count}` : "Hidden"))],
  sight_line: sightLine,
  index: (report) => ramp(report, "is seen from a cell, on average", area),
  sky_view: (report) => ramp(report, "of the sky is open, on average", (each) => each.toFixed(3)),
  shadow: ({ classes, sun = [] }) => [
    tag("strong", "", `${percent(classes[1].area / total(classes))} in shadow`),
    ...sun.map((position) => tag("p", "", sunPosition(position))),
    legend(classes, (value) => (value ? "Shadow" : "Sun"))],
};

// Round values between two others, about so many of them.
function ticks(low, high, count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= count);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

// Rows that are farther apart than "gap" have a void between them.
export function drawProfile(chart, { verdict: [{ visible }], profile }, gap) {
  const { width, height } = chart.getBoundingClientRect();
  const [left, right, top, bottom] = [58, width - 22, 18, height - 20];
  const [first, last] = [profile[0], profile.at(-1)];
  const backwards = [...profile].reverse();
  const zone = (share) => (row) => row.sight_line + share * row.fresnel_radius;
  const levels = profile.flatMap((row) => [row.top, zone(1)(row), zone(-1)(row)]);
  const [lowest, highest] = [Math.min(...levels), Math.max(...levels)];
  const low = lowest - 0.08 * (highest - lowest) - 1;
  const length = last.distance || 1;
  const x = (distance) => left + ((right - left) * distance) / length;
  const y = (level) => bottom - ((bottom - top) * (level - low)) / (highest - low);
  const trace = (rows, level) => rows.map((row) => `${x(row.distance)},${y(level(row))}`).join(" ");

  const add = (name, attributes, text = "") => {
    const shape = chart.appendChild(document.createElementNS(chart.namespaceURI, name));
    for (const pair of Object.entries(attributes)) shape.setAttribute(...pair);
    shape.textContent = text;
  };
  const path = (className, d) => add("path", { class: className, d });
  chart.replaceChildren();
  for (const level of ticks(low, highest, 5)) {
    path("grid", `M${left},${y(level)} H${right}`);
    add("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, metres(level));
  }
  for (const distance of ticks(0, length, width / 90)) {
    add("text", { x: x(distance), y: height - 5, "text-anchor": "middle" }, metres(distance));
  }
  const stretches = [];
  profile.forEach((row, at) => {
    if (at === 0 || row.distance - profile[at - 1].distance > gap) stretches.push([]);
    stretches.at(-1).push(row);
  });
  for (const rows of stretches) {
    path("terrain", `M${x(rows[0].distance)},${bottom} ${trace(rows, (row) => row.top)} V${bottom}`);
  }
  for (const share of first.fresnel_radius === null ? [] : [1, FRESNEL_SHARE]) {
    path("fresnel", `M${trace(profile, zone(share))} ${trace(backwards, zone(-share))}`);
  }
  path(visible ? "sight" : "sight blocked", `M${trace(profile, zone(0))}`);
  for (const [row, name] of [[first, "A"], [last, "B"]]) {
    path("mast", `M${x(row.distance)},${y(row.top)} V${y(row.sight_line)}`);
    add("text", { class: "end", x: x(row.distance) - 4, y: y(row.sight_line) - 6 }, name);
  }
}
