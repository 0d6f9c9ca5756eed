// Charts of a study, in SVG so that they print sharply: a sweep, flow times and the warm-up.
/* global byId, make, plain, digits, designName, findFigure, figureTitle, unitOf, withUnit, study */
/* exported showSweepChart, showProfile */

const CHART = {width: 560, height: 260, left: 62, right: 14, top: 24, bottom: 42};
const MOST_MARKS = 10;

/** @typedef {(value: number) => number} Scale */

/** @type {(parent: Element, tag: string, attributes: Record<string, string | number>, text?: string) => Element} */
function draw(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** @type {(parent: Element, across: string, up: string) => Element} */
function newChart(parent, across, up) {
  const {width, height, left} = CHART;
  const chart = draw(parent, "svg", {viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${up} by ${across}`});
  draw(chart, "text", {x: (width + left) / 2, y: height - 6, "text-anchor": "middle"}, across);
  draw(chart, "text", {x: 4, y: 13}, up);
  return chart;
}

/** @type {(span: number, parts: number) => number} */
function roundStep(span, parts) {
  const least = span / parts, power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) || 10);
}

/** @type {(chart: Element, values: number[], isUpright: boolean) => Scale} */
function drawAxis(chart, values, isUpright) {
  const {width, height, left, right, top, bottom} = CHART;
  let low = Math.min(...values), high = Math.max(...values);
  const margin = high - low > 1e-9 * Math.abs(high) ? 0 : Math.abs(high) / 10 || 1;
  const least = !isUpright && values.length > 2 && values.every(Number.isInteger) ? 1 : 0;
  const step = Math.max(roundStep(high - low + 2 * margin, isUpright ? 6 : 8), least);
  low = Math.floor((low - margin) / step + 1e-9);
  high = Math.ceil((high + margin) / step - 1e-9);
  const [from, to] = isUpright ? [height - bottom, top] : [left, width - right];
  /** @type {Scale} */
  const scale = (value) => from + (to - from) * (value / step - low) / (high - low);
  for (let mark = low; mark <= high; mark++) {
    const at = scale(mark * step), label = String(+(mark * step).toPrecision(10));
    if (isUpright) draw(chart, "path", {d: `M${left} ${at}H${width - right}`, class: "rule"});
    draw(chart, "text", isUpright ? {x: left - 6, y: at + 4, "text-anchor": "end"}
      : {x: at, y: height - bottom + 16, "text-anchor": mark < high ? "middle" : "end"}, label);
  }
  return scale;
}

/** @type {(chart: Element, labels: string[], isUpright: boolean) => Scale} The scale takes an index. */
function drawCategories(chart, labels, isUpright) {
  const {width, height, left, right, top, bottom} = CHART;
  const [from, to] = isUpright ? [height - bottom, top] : [left, width - right];
  /** @type {Scale} */
  const scale = (index) => from + (to - from) * (index + 0.5) / labels.length;
  labels.forEach((label, index) => index % Math.ceil(labels.length / MOST_MARKS) ||
    draw(chart, "text", isUpright ? {x: left - 6, y: scale(index) + 4, "text-anchor": "end"}
      : {x: scale(index), y: height - bottom + 16, "text-anchor": "middle"}, label.slice(0, 9)));
  return scale;
}

/** @typedef {{design: Design, mean: number, width: number, text: string, isBest: boolean}} SweepPoint */

/** @type {(points: SweepPoint[], name: string) => string[]} */
function valuesOf(points, name) {
  const values = [...new Set(points.map(({design}) => design.parameters[name]))];
  return values.every((value) => isFinite(+value)) ? values.sort((a, b) => +a - +b) : values;
}

/** @type {(points: SweepPoint[], names: string[], title: string) => void} */
function drawCurve(points, names, title) {
  const isNumeric = names.length === 1 && points.every(({design}) => isFinite(+design.parameters[names[0]]));
  const chart = newChart(byId("sweep-chart"), names.join(", "), title);
  const y = drawAxis(chart, points.flatMap(({mean, width}) => [mean - width, mean + width]), true);
  const places = points.map(({design}, index) => (isNumeric ? +design.parameters[names[0]] : index));
  const x = isNumeric ? drawAxis(chart, places, false)
    : drawCategories(chart, points.map(({design}) => names.map((name) => design.parameters[name]).join(",")), false);
  const corners = points.map(({mean}, at) => [x(places[at]), y(mean)]).sort((a, b) => a[0] - b[0]);
  if (isNumeric) draw(chart, "polyline", {points: corners.join(" "), class: "line"});
  points.forEach(({mean, width, text, isBest}, at) => {
    const d = `M${x(places[at]) - 4} ${y(mean - width)}h8m-4 0V${y(mean + width)}m-4 0h8`;
    if (width) draw(chart, "path", {d, class: "interval"});
    const dot = draw(chart, "circle", {cx: x(places[at]), cy: y(mean), r: isBest ? 5 : 3, class: isBest ? "best" : ""});
    draw(dot, "title", {}, text);
  });
}

/** @type {(points: SweepPoint[], names: string[], title: string) => void} */
function drawMap(points, names, title) {
  const [columns, rows] = names.map((name) => valuesOf(points, name));
  const means = points.map(({mean}) => mean), low = Math.min(...means), high = Math.max(...means);
  const chart = newChart(byId("sweep-chart"), names[0], `${names[1]}; ${title}, from ${plain(low)} (pale) to ${plain(high)}`);
  const x = drawCategories(chart, columns, false), y = drawCategories(chart, rows, true);
  const width = x(1) - x(0), height = y(0) - y(1);
  for (const {design, mean, width: interval, text, isBest} of [...points].sort((a, b) => +a.isBest - +b.isBest)) {
    const across = x(columns.indexOf(design.parameters[names[0]])), up = y(rows.indexOf(design.parameters[names[1]]));
    const cell = draw(chart, "rect", {x: across - width / 2, y: up - height / 2, width, height,
      "fill-opacity": 0.08 + 0.55 * (mean - low) / (high - low || 1), class: isBest ? "cell best" : "cell"});
    draw(cell, "title", {}, text);
    const label = digits({mean, half_width: interval}).slice(0, width > 95 ? 2 : 1).join(" ");
    if (width > 7 * label.length && height > 14) draw(chart, "text", {x: across, y: up + 4, "text-anchor": "middle", class: "value"}, label);
  }
}

/**
 * With over two sweeps, the chart is of the first two, and the others stay as in the chosen design.
 * @type {(results: Results, shown: Figure, chosen: Design) => void}
 */
function showSweepChart({designs, best}, shown, chosen) {
  const varied = Object.keys(chosen.parameters).filter((name) =>
    designs.some((design) => design.parameters[name] !== chosen.parameters[name]));
  const names = varied.slice(0, 2), held = varied.slice(2), [scale, unit] = unitOf(shown);
  const points = designs.flatMap((design, at) => {
    const figure = findFigure(design, shown.subject, shown.measure);
    if (!figure || figure.mean === null || held.some((name) => design.parameters[name] !== chosen.parameters[name])) return [];
    return [{design, mean: figure.mean * scale, width: (figure.half_width || 0) * scale,
      text: `${designName(design)}: ${withUnit(figure)}`, isBest: best !== undefined && best.design === at}];
  });
  byId("sweep-chart").replaceChildren();
  if (points.length) (names.length === 2 ? drawMap : drawCurve)(points, names, figureTitle(shown) + (unit ? ` (${unit})` : ""));
  if (held.length) {
    byId("sweep-chart").append(make("p", "note", `With ${held.map((name) => `${name} = ${chosen.parameters[name]}`).join(", ")}.`));
  }
}

/** @type {(histogram: Histogram) => void} */
function drawHistogram({low, high, shares}) {
  const [scale, unit] = unitOf({subject: "parts", measure: "mean_flow_time", kind: "series"});
  const chart = newChart(byId("flow-chart"), `flow time (${unit || "s"})`, "% of the parts");
  const y = drawAxis(chart, [0, ...shares.map((share) => 100 * share)], true);
  const x = drawAxis(chart, [low * scale, high * scale], false), step = (high - low) * scale / shares.length;
  shares.forEach((share, at) => draw(chart, "rect", {x: x(low * scale + at * step), y: y(100 * share),
    width: 0.9 * (x(step) - x(0)), height: y(0) - y(100 * share)}));
}

/** @type {(design: Design, name: string, means: (number | null)[]) => void} */
function drawWarmUp(design, name, means) {
  const [scale, unit] = study.clock, start = design.from - study.warmup, step = (design.to - start) / means.length;
  const chart = newChart(byId("warmup-chart"), `time (${unit || "s"})`, name);
  const known = means.flatMap((mean, at) => (mean === null ? [] : [[(start + (at + 0.5) * step) * scale, mean]]));
  const y = drawAxis(chart, [0, ...known.map(([, mean]) => mean)], true);
  const x = drawAxis(chart, [start * scale, design.to * scale], false);
  draw(chart, "rect", {x: x(start * scale), y: CHART.top, width: x(design.from * scale) - x(start * scale),
    height: CHART.height - CHART.top - CHART.bottom, class: "warmup"});
  draw(chart, "polyline", {points: known.map(([time, mean]) => [x(time), y(mean)]).join(" "), class: "line"});
}

/** @type {(design: Design, profile: Profile | undefined) => void} */
function showProfile(design, profile) {
  const curves = profile ? profile.curves : [], histogram = profile && profile.flowTimes;
  byId("flow-section").hidden = !histogram;
  byId("warmup-section").hidden = !curves.length;
  byId("flow-chart").replaceChildren();
  byId("warmup-chart").replaceChildren();
  if (histogram) drawHistogram(histogram);
  for (const {name, means} of curves) drawWarmUp(design, name, means);
}
