// What the page's parts share. Text from the script reaches the page only through `make`.

/**
 * @typedef {{mean: ?number, half_width: ?number}} Estimate
 * @typedef {Estimate & {subject: string, measure: string, kind: string, difference?: ?number,
 *     difference_half_width?: ?number, values?: (number | null)[]}} Figure
 * @typedef {{parameters: Record<string, string>, bottleneck: ?string, figures: Figure[], from: number,
 *     to: number, replications: number, contender?: boolean}} Design
 * @typedef {{script: string, seed: number, first_replication: number, replications: number,
 *     from: number, to: number, designs: Design[], best?: {subject: string, measure: string, goal: string,
 *     design: number, searched: number, shortfall: ?number}}} Results
 * @typedef {{low: number, high: number, shares: number[]}} Histogram
 * @typedef {{curves: {name: string, means: (number | null)[]}[], flowTimes?: Histogram}} Profile
 * @typedef {{seed: string, warmup: number, hasChosenWarmup: boolean, clock: [number, string],
 *     definitions: [string, string][], units: [string, string, number, string][], student: number[],
 *     profiles: Profile[]}} Study
 * @typedef {{name: string, machine: number, senders: boolean, states: string[], changes: [number, number][],
 *     slices: number[][]}} Lane
 * @typedef {{start: number, end: number, exactUntil: number, leftOut: number, lanes: Lane[],
 *     passages: [number, number, string, string?][]}} Logbook
 * @typedef {{first: number, frames: number, from: number, speed: number}} Cut
 * @typedef {{start: number, step: number, frames: number, cuts: Cut[]}} Film
 */

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);

/** @type {{results: Results, study: Study, logbook: Logbook, film: Film}} */
const pageData = JSON.parse(byId("data").textContent);
const {study} = pageData;

/** @type {(tag: string, className: string, ...content: (string | Node)[]) => HTMLElement} */
function make(tag, className, ...content) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...content);
  return element;
}

/** @type {(value: number) => string} */
const plain = (value) => String(Math.abs(value) >= 1e4 ? Math.round(value) : +value.toPrecision(4));

/**
 * The mean and the half-width, with the digits that the interval supports.
 * @type {(estimate: Estimate, scale?: number) => [string, string]}
 */
function digits({mean, half_width}, scale = 1) {
  if (mean === null) return ["–", ""];
  if (!half_width || half_width < 1e-9 * Math.abs(mean)) return [plain(mean * scale), ""];
  const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(half_width * scale)), 0), 12);
  return [(mean * scale).toFixed(decimals), "± " + (half_width * scale).toFixed(decimals)];
}

/** @type {(seconds: number) => string} */
const timeText = (seconds) => `${plain(seconds * study.clock[0])} ${study.clock[1] || "s"}`;

/** @type {(design: Design) => string} */
const designName = (design) =>
  Object.entries(design.parameters).map(([name, value]) => `${name} = ${value}`).join(", ");

/** @type {(state: string, isBlocked: boolean) => string} */
const stateName = (state, isBlocked) => (isBlocked ? "blocked" : state);

// The page's writer adds the usual names, from stats/state_colors.c. Any other takes a spare colour.
/** @type {Map<string, string>} */
const stateColors = new Map();
const spareColors = ["#2aa7b8", "#8e6bd0", "#e07a3c", "#d268a8", "#8fae35", "#3d5fb0", "#a9815a", "#6fd0b0"];
let sparesUsed = 0;

/** @type {(state: string) => string} */
function stateColor(state) {
  if (!stateColors.has(state)) stateColors.set(state, spareColors[sparesUsed++ % spareColors.length]);
  return stateColors.get(state) ?? "";
}

/** @type {(id: string, states: Iterable<string>) => void} */
function showKey(id, states) {
  const names = [...new Set(states)].slice(0, 40);
  byId(id).replaceChildren(...[...new Set(names.map(stateColor))].map((color) => {
    const swatch = make("i", "");
    swatch.style.background = color;
    return make("span", "", swatch, names.filter((name) => stateColor(name) === color).join(", "));
  }));
}

/**
 * The index of the last item whose time is not after `time`, or -1.
 * @type {<T>(items: T[], timeOf: (item: T) => number, time: number) => number}
 */
function lastUpTo(items, timeOf, time) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
