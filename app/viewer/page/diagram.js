// @ts-check
// One machine's states in a ring, joined by its actions.

/**
 * @import {MachineClass} from "./api.js"
 * @typedef {{x: number, y: number}} Point
 * @typedef {Point & {halfWidth: number, label: string}} Node
 */

const WIDTH = 300;
const HALF_HEIGHT = 11;
const MARGIN = 27; // leaves room for a loop
const ROW = 40;
const LETTER_WIDTH = 6.6;
const LONGEST_LABEL = 16;
const MOST_STATES = 40;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Element | string)} children
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, `${value}`));
  element.append(...children);
  return element;
}

/**
 * Clockwise from the top left, in two columns of even rows so that labels never meet.
 * @param {string[]} states
 * @returns {Node[]}
 */
function layOut(states) {
  const rows = Math.ceil(states.length / 2);
  return states.map((name, at) => {
    const label = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
    const isRight = at >= 1 && at <= Math.floor(states.length / 2);
    const isAlone = states.length % 2 === 1 && at === Math.ceil(states.length / 2) % states.length;
    const row = isRight ? at - 1 : (states.length - at) % states.length;
    const bulge = rows > 2 ? 16 * Math.sin((Math.PI * row) / (rows - 1)) - 8 : 0;
    return {
      x: WIDTH / 2 + (isAlone ? 0 : (isRight ? 1 : -1) * (80 + bulge)),
      y: MARGIN + row * (rows === 2 ? 1.3 : 1) * ROW,
      halfWidth: 10 + (label.length * LETTER_WIDTH) / 2,
      label,
    };
  });
}

/** @type {(node: Node, towards: Point) => Point} where a line leaves the node */
function rim(node, towards) {
  const [dx, dy] = [towards.x - node.x, towards.y - node.y];
  const share = 1 / Math.max(Math.abs(dx) / (node.halfWidth + 2), Math.abs(dy) / (HALF_HEIGHT + 2), 1);
  return { x: node.x + dx * share, y: node.y + dy * share };
}

/** @type {(from: Point, tip: Point) => string} */
function arrowhead(from, tip) {
  const angle = Math.atan2(tip.y - from.y, tip.x - from.x);
  const barb = (/** @type {number} */ turn) =>
    `${tip.x - 6 * Math.cos(angle + turn)},${tip.y - 6 * Math.sin(angle + turn)}`;
  return `M${barb(0.5)}L${tip.x},${tip.y}L${barb(-0.5)}`;
}

/** @type {(from: Node, to: Node, hasReturn: boolean) => string} */
function route(from, to, hasReturn) {
  if (from === to) {
    const x = from.x + Math.sign(from.x - WIDTH / 2) * (from.halfWidth - 16);
    const tip = { x: x + 6, y: from.y - HALF_HEIGHT - 2 };
    const high = { x: x + 13, y: tip.y - 17 };
    return `M${x - 6},${tip.y}C${x - 13},${high.y} ${high.x},${high.y} ${tip.x},${tip.y}${arrowhead(high, tip)}`;
  }
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  // An arrow along a column swings through the middle, clear of the states between its ends.
  const skipsRows = Math.abs(dx) < 30 && Math.abs(dy) > 1.5 * ROW;
  const bend = hasReturn ? 11 : 0;
  const middle = {
    x: (skipsRows ? WIDTH / 2 : from.x + dx / 2) + (bend * dy) / length,
    y: from.y + dy / 2 - (bend * dx) / length,
  };
  const [start, tip] = [rim(from, middle), rim(to, middle)];
  return `M${start.x},${start.y}Q${middle.x},${middle.y} ${tip.x},${tip.y}${arrowhead(middle, tip)}`;
}

/**
 * @param {MachineClass} machine
 * @returns {{element: Element, light: (state: number, action: number | undefined) => void}}
 */
export function makeDiagram({ states, colors, actions }) {
  // A piece from a library has states that its arguments leave without any action.
  const used = [...new Set([0, ...actions.flatMap(({ from, to }) => [from, to])])].sort((a, b) => a - b);
  const nodes = layOut(used.length > MOST_STATES ? [] : used.map((state) => states[state]));
  const nodeOf = (/** @type {number} */ state) => nodes[used.indexOf(state)];
  /** @type {Map<string, Element>} */
  const arrows = new Map();
  for (const { from, to, guard, operation, line } of nodes.length ? actions : []) {
    const hasReturn = actions.some((other) => other.from === to && other.to === from);
    const d = route(nodeOf(from), nodeOf(to), hasReturn);
    const arrow = arrows.get(`${from} ${to}`) ?? shape("path", { d }, shape("title", {}));
    arrow.firstElementChild?.append(`line ${line}: ${guard}, ${operation}\n`);
    arrows.set(`${from} ${to}`, arrow);
  }
  const pills = nodes.map(({ x, y, halfWidth, label }, at) => {
    const box = { x: x - halfWidth, y: y - HALF_HEIGHT, width: 2 * halfWidth, height: 2 * HALF_HEIGHT };
    const title = shape("title", {}, states[used[at]]);
    const pill = shape("g", {}, title, shape("rect", { ...box, rx: HALF_HEIGHT }), shape("text", { x, y }, label));
    pill.style.setProperty("--tone", colors[used[at]]);
    return pill;
  });
  const height = Math.max(1, ...nodes.map(({ y }) => y + HALF_HEIGHT + 3));
  const element = shape("svg", { class: "diagram", viewBox: `0 0 ${WIDTH} ${height}` }, ...arrows.values(), ...pills);
  return {
    element,
    light(state, action) {
      const taken = action === undefined ? "" : `${actions[action].from} ${actions[action].to}`;
      pills.forEach((pill, at) => pill.classList.toggle("lit", used[at] === state));
      arrows.forEach((arrow, ends) => arrow.classList.toggle("taken", ends === taken));
    },
  };
}
