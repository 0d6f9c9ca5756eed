// @ts-check
// Draws one machine's diagram, as the server has laid it out.

/** @import {Action, DiagramArrow, DiagramNode, MachineClass} from "./api.js" */

const HEAD_LENGTH = 7;
const LINE_HEIGHT = 14;
const SCALE = 0.9;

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

/** @type {(points: number[]) => string} */
function arrowhead(points) {
  const [x, y] = points.slice(-2);
  let back = points.length - 4;
  while (back > 0 && Math.hypot(x - points[back], y - points[back + 1]) < HEAD_LENGTH) {
    back -= 2;
  }
  const angle = Math.atan2(y - points[back + 1], x - points[back]);
  const barb = (/** @type {number} */ turn) =>
    `${x - HEAD_LENGTH * Math.cos(angle + turn)},${y - HEAD_LENGTH * Math.sin(angle + turn)}`;
  return `M${barb(0.5)}L${x},${y}L${barb(-0.5)}`;
}

/** @type {(arrow: DiagramArrow, actions: Action[]) => SVGElement} */
function drawArrow({ from, to, points, label, label_at: [x, middle] }, actions) {
  const told = actions
    .filter((action) => action.from === from && action.to === to)
    .map(({ line, guard, operation }) => `line ${line}: ${guard}, ${operation}`);
  const lines = label ? label.split("\n") : [];
  return shape(
    "g",
    { class: "arrow" },
    shape("title", {}, told.join("\n")),
    shape("path", { d: `M${points.join(" ")}${arrowhead(points)}` }),
    ...(from < 0 ? [shape("circle", { cx: points[0], cy: points[1], r: 3 })] : []),
    ...lines.map((line, at) => shape("text", { x, y: middle + (at - (lines.length - 1) / 2) * LINE_HEIGHT }, line)),
  );
}

/** @type {(node: DiagramNode, machine: MachineClass) => SVGElement} */
function drawNode({ state, box: [x, y, width, height], name, name_at }, { states, colors, parents }) {
  const isParent = parents.includes(state);
  const node = shape(
    "g",
    { class: isParent ? "parent" : "leaf" },
    shape("title", {}, states[state]),
    shape("rect", { x, y, width, height, rx: isParent ? 10 : height / 2 }),
    shape("text", { x: name_at[0], y: name_at[1] }, name),
  );
  node.style.setProperty("--tone", colors[state]);
  return node;
}

/**
 * @param {MachineClass} machine
 * @param {boolean} quotes whether the arrows show their guards, which a library's do not
 * @returns {{element: Element, light: (state: number, action: number | undefined) => void}}
 */
export function makeDiagram(machine, quotes) {
  const { diagram, actions, parents } = machine;
  const nodes = diagram.nodes.map((node) => drawNode(node, machine));
  const arrows = diagram.arrows.map((arrow) => (quotes ? drawArrow(arrow, actions) : drawArrow({ ...arrow, label: "" }, [])));
  const viewBox = `0 0 ${diagram.width || 1} ${diagram.height || 1}`;
  /** @type {(outer: number, inner: number) => boolean} */
  const holds = (outer, inner) => inner === outer || (inner >= 0 && holds(outer, parents[inner]));
  return {
    element: shape("svg", { class: "diagram", viewBox, width: SCALE * diagram.width }, ...nodes, ...arrows),
    light(state, action) {
      const taken = action === undefined ? undefined : actions[action];
      diagram.nodes.forEach((node, at) => nodes[at].classList.toggle("lit", holds(node.state, state)));
      diagram.arrows.forEach(({ from, to }, at) => {
        arrows[at].classList.toggle("taken", from === taken?.from && to === taken.to);
      });
    },
  };
}
