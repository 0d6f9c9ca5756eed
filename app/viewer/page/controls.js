// @ts-check
// A control for each PARAM, a button for each event, and the recording.
import { coalesced, post } from "./api.js";
import { byId, make, setText } from "./dom.js";

/**
 * @import {Parameter, Run} from "./api.js"
 * @import {Player} from "./player.js"
 * @typedef {{elements: HTMLElement[], update: (parameter: Parameter) => void}} Control
 */

/**
 * A script gives no range, so a slider reaches a few times its value, in whole steps for a count.
 * @param {HTMLInputElement} slider
 * @param {number} value
 * @param {boolean} isCount
 */
function fitSlider(slider, value, isCount) {
  const size = isCount ? Math.max(Math.abs(value), 2) : Math.abs(value) || 1 / 3;
  const unit = 10 ** Math.floor(Math.log10(size));
  const reach = Number((Math.ceil((3 * size) / unit) * unit).toPrecision(3));
  const step = Number((isCount ? Math.max(unit / 100, 1) : unit / 100).toPrecision(1));
  Object.assign(slider, { min: value < 0 ? -reach : 0, max: reach, step });
}

/**
 * @param {Parameter} first
 * @returns {Control}
 */
function makeControl({ name, type, value: firstValue }) {
  /** @type {string | null} */
  let wanted = null;
  let current = firstValue;
  let isCount = Number.isInteger(Number(firstValue));
  const send = coalesced(async () => {
    await post("param", wanted === null ? { name } : { name, value: wanted });
  });
  const choose = (/** @type {string | null} */ value) => {
    wanted = value;
    send();
  };
  const field = make("input", { id: `parameter-${name}`, autocomplete: "off", spellcheck: false });
  const slider = make("input", { type: "range", ariaLabel: name });
  const undo = make("button", { title: "Back to the script's value", onclick: () => choose(null) }, "↺");
  if (type === "bool") {
    field.type = "checkbox";
  }
  field.classList.toggle("wide", type !== "number");
  field.onchange = () => {
    choose(type === "bool" ? `${field.checked}` : field.value);
    field.blur();
  };
  slider.oninput = () => choose((field.value = slider.value));
  slider.onpointerup = () => slider.blur();
  fitSlider(slider, Number(current), isCount);
  return {
    elements: [make("label", { htmlFor: field.id }, name), ...(type === "number" ? [slider] : []), field, undo],
    update({ value, given }) {
      undo.style.visibility = given ? "visible" : "hidden";
      field.checked = value === "TRUE";
      if (slider.matches(":active") || field.matches(":focus")) {
        return;
      }
      const number = Number(value);
      const wasCount = isCount;
      isCount = Number.isInteger(number) && (isCount || !given);
      if (value !== current && (!given || isCount !== wasCount || number < Number(slider.min) || number > Number(slider.max))) {
        fitSlider(slider, number, isCount);
      }
      field.value = slider.value = current = value;
    },
  };
}

/** @type {(player: Player, run: Run, event: string) => HTMLElement} */
function makeEventButton(player, run, event) {
  const keys = run.keys.filter(({ press }) => press === event).map(({ key }) => make("kbd", {}, key));
  return make("button", { name: event, onclick: () => player.act("raise", { event }) }, event, ...keys);
}

/** @param {Player} player */
export function setUpControls(player) {
  /** @type {Control[]} */
  let controls = [];
  let layout = "";
  player.addEventListener("run", () => {
    const run = /** @type {Run} */ (player.run);
    // Each change makes a new edition, through which a slider must stay under the hand.
    const newLayout = run.parameters.map(({ name, type }) => `${name} ${type}`).join();
    if (newLayout !== layout) {
      layout = newLayout;
      controls = run.parameters.map(makeControl);
      byId("parameters").replaceChildren(...controls.flatMap(({ elements }) => elements));
    }
    controls.forEach((control, at) => control.update(run.parameters[at]));
    byId("parameter-panel").hidden = !controls.length || run.story !== null;
    byId("events").replaceChildren(...run.events.map((event) => makeEventButton(player, run, event)));
    byId("event-panel").hidden = !run.events.length || run.story !== null;
  });
}

/** @param {Player} player */
export function setUpRecording(player) {
  const forget = byId("forget", HTMLButtonElement);
  const arm = (/** @type {boolean} */ isArmed) => {
    forget.classList.toggle("armed", isArmed);
    setText(forget, isArmed ? "Clear it all?" : "Clear");
  };
  forget.onclick = () => {
    const isArmed = forget.matches(".armed");
    arm(!isArmed);
    if (isArmed) {
      player.editRecording("forget");
    }
  };
  forget.onpointerleave = (event) => event.pointerType === "mouse" && arm(false);
  player.addEventListener("playing", () => arm(false));
  for (const route of /** @type {const} */ (["cut", "undo", "redo"])) {
    byId(route).onclick = () => byId(route).hidden || player.editRecording(route);
  }
  const update = () => {
    const { inputs, can_undo, can_redo } = player.recording;
    const hasGiven = player.run?.parameters.some(({ given }) => given);
    byId("take-panel").hidden = !(inputs || can_undo || can_redo || hasGiven) || Boolean(player.run?.story);
    setText(byId("take-size"), `${inputs} ${inputs === 1 ? "input" : "inputs"}`);
    setText(byId("take-title"), player.watching ? "Watching" : "Recording");
    byId("cut").hidden = !player.watching;
    byId("undo").hidden = !can_undo;
    byId("redo").hidden = !can_redo;
    forget.hidden = !inputs;
  };
  player.addEventListener("recording", update);
  player.addEventListener("moment", update);
}
