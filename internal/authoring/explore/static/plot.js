import { svg } from "./dom.js";

export const clock = (time) => new Date(time).toLocaleTimeString([], { hourCycle: "h23" });

// trend is the small plot beside a number that moves.
export function trend(values) {
  values = values.filter((value) => value !== null);
  const least = Math.min(...values), span = Math.max(...values) - least || 1;
  const points = values.map((value, i) => [(72 * i) / Math.max(values.length - 1, 1), 15 - (14 * (value - least)) / span]);
  return svg("svg", { class: "trend", viewBox: "0 0 72 16", role: "img", "aria-label": "moves" }, svg("polyline", { points: points.join(" ") }));
}

// episodes returns each run of polls in which the alarm fired, as the index of its first and of the one after its last.
export function episodes(firing) {
  const all = [];
  firing.forEach((severity, i) => {
    if (severity && firing[i - 1]) all.at(-1).end = i + 1;
    else if (severity) all.push({ start: i, end: i + 1 });
  });
  return all;
}

// ticks returns round values that span least and greatest.
function ticks(least, greatest) {
  const span = greatest - least || Math.abs(greatest) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 3));
  const step = power * [1, 2, 5, 10].find((n) => n * power >= span / 3.5);
  const first = Math.floor(least / step), last = Math.max(Math.ceil(greatest / step), first + 1);
  return Array.from({ length: Math.min(last - first + 1, 8) }, (_, i) => (first + i) * step);
}

function spell(levels) {
  const digits = Math.ceil(Math.log10(Math.max(...levels.map(Math.abs)) / (levels[1] - levels[0]))) + 2;
  const format = new Intl.NumberFormat("en", { notation: digits <= 5 ? "compact" : "standard", maximumSignificantDigits: Math.min(digits || 17, 17) });
  return levels.map((level) => format.format(level));
}

// draw plots an answer, with thresholds given as {value, name, tone}.
export function draw(into, { times, firing, plots }, thresholds) {
  const values = [...plots.flatMap((plot) => plot.values).filter((value) => value !== null), ...thresholds.map((t) => t.value)];
  const levels = values.length ? ticks(Math.min(...values), Math.max(...values)) : [];
  const names = levels.length > 1 ? spell(levels) : [];
  const { width, height } = into.getBoundingClientRect();
  const left = 12 + 7 * Math.max(3, ...names.map((name) => name.length)), right = width - 6, top = 12, bottom = height - 22;
  const start = Math.min(times[0], times.at(-1) - 10_000);
  const x = (i) => left + ((right - left) * ((times[i] ?? times.at(-1)) - start)) / (times.at(-1) - start);
  const y = (value) => bottom - ((bottom - top) * (value - levels[0])) / (levels.at(-1) - levels[0] || 1);
  const parts = [];

  for (let i = 0, end; i < firing.length; i = end) {
    for (end = i + 1; firing[end] === firing[i]; ) end++;
    if (firing[i]) parts.push(svg("rect", { class: firing[i], x: Math.min(x(i), right - 4), y: top, width: Math.max(x(end) - x(i), 4), height: bottom - top }));
  }
  names.forEach((name, i) => {
    parts.push(svg("line", { class: "grid", x1: left, x2: right, y1: y(levels[i]), y2: y(levels[i]) }));
    parts.push(svg("text", { class: "axis", x: left - 6, y: y(levels[i]) + 4, "text-anchor": "end" }, name));
  });
  parts.push(svg("text", { class: "axis", x: left, y: height - 5 }, clock(start)));
  parts.push(svg("text", { class: "axis", x: right, y: height - 5, "text-anchor": "end" }, clock(times.at(-1))));
  plots.forEach(({ values }, n) => {
    const steps = values.map((value, i) => (value === null ? "" : ((values[i - 1] ?? null) === null ? `M${x(i)},${y(value)}` : "") + `L${x(i)},${y(value)}`));
    parts.push(svg("path", { class: "line s" + n, d: steps.join("") }));
    if (values.at(-1) !== null) parts.push(svg("circle", { class: "s" + n, cx: right, cy: y(values.at(-1)), r: 3 }));
  });
  thresholds.forEach(({ value, name, tone }, n) => {
    parts.push(svg("g", { class: "threshold " + tone },
      svg("line", { x1: left, x2: right, y1: y(value), y2: y(value) }),
      svg("text", { x: left + 6 + 120 * n, y: y(value) - 3 }, name + " " + value)));
  });
  into.replaceChildren(...parts);
}
