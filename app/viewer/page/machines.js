// @ts-check
// The panels that show global control: machines, channels, variables, and what has just happened.
import { makeDiagram } from "./diagram.js";
import { byId, make, setRows, setText, valueRows } from "./dom.js";

/**
 * @import {Channel, Deed, MachineClass, Moment, Run} from "./api.js"
 * @import {Player} from "./player.js"
 * @typedef {{element: HTMLDetailsElement, update: (moment: Moment) => void}} Card
 */

const MOST_OPEN_AT_FIRST = 4;

/**
 * @param {Run["machines"][number]} machine
 * @param {number} number among the machines
 * @param {MachineClass} machineClass
 * @returns {Card}
 */
function makeCard({ name, is_library }, number, machineClass) {
  const state = make("span", { className: "state" });
  const waits = make("p", { className: "waits" });
  const variables = make("dl");
  const element = make("details", {}, make("summary", {}, name, state), waits, variables);
  /** @type {ReturnType<typeof makeDiagram> | undefined} */
  let diagram;
  return {
    element,
    update(moment) {
      const now = moment.machines[number];
      const stateName = machineClass.states[now.state];
      setText(state, !now.blocked ? stateName : is_library ? "blocked" : `${stateName}, blocked`);
      state.style.setProperty("--tone", machineClass.colors[now.state]);
      element.classList.toggle("blocked", now.blocked);
      if (!element.open) {
        return;
      }
      if (!diagram) {
        diagram = makeDiagram(machineClass, !is_library);
        waits.before(diagram.element);
      }
      diagram.light(now.state, moment.recent.findLast(({ machine }) => machine === name)?.action);
      const timer = now.timer === null ? "" : ` A timer ends in ${(now.timer - moment.time).toFixed(2)} s.`;
      setText(waits, `Waits ${now.waits}.${timer}`);
      setRows(variables, is_library ? [] : valueRows(now.variables));
    },
  };
}

/** @type {(channel: Channel) => string[]} */
function channelRow({ name, count, capacity, messages }) {
  const more = count > messages.length ? ", …" : "";
  return [name, capacity ? `${count}/${capacity} ${messages.join(", ")}${more}` : "rendezvous"];
}

/** @type {(run: Run, deed: Deed) => string[]} */
function deedRow(run, deed) {
  const { states, actions } = run.classes[deed.class];
  const { from, to } = actions[deed.action];
  return [deed.time.toFixed(3), `${deed.machine} ${states[from]} → ${states[to]}`];
}

/** @type {(panel: string, list: string, rows: string[][]) => void} */
function fillPanel(panel, list, rows) {
  byId(panel).hidden = !rows.length;
  setRows(byId(list), rows);
}

/** @param {Player} player */
export function setUpMachines(player) {
  /** @type {Map<string, Card>} */
  let cards = new Map();
  player.addEventListener("run", () => {
    const run = /** @type {Run} */ (player.run);
    const before = cards;
    cards = new Map();
    run.machines.forEach((machine, number) => {
      const card = makeCard(machine, number, run.classes[machine.class]);
      card.element.open =
        before.get(machine.name)?.element.open ?? (run.machines.length <= MOST_OPEN_AT_FIRST || number === 0);
      card.element.ontoggle = () => player.moment && card.element.isConnected && card.update(player.moment);
      cards.set(machine.name, card);
    });
    byId("machines").replaceChildren(...[...cards.values()].map(({ element }) => element));
    byId("machine-panel").hidden = !cards.size;
    const isCut = run.machine_count > cards.size;
    setText(byId("machine-count"), isCut ? `the first ${cards.size} of ${run.machine_count}` : "");
  });
  player.addEventListener("moment", () => {
    const { run, moment } = player;
    if (!run || !moment) {
      return;
    }
    cards.forEach((card) => card.update(moment));
    fillPanel("channel-panel", "channels", moment.channels.map(channelRow));
    fillPanel("variable-panel", "variables", valueRows(moment.variables));
    fillPanel("recent-panel", "recent", moment.recent.map((deed) => deedRow(run, deed)).reverse());
    fillPanel("printed-panel", "printed", moment.printed.map(({ time, text }) => [time.toFixed(3), text]).reverse());
  });
}
