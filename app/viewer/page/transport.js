// @ts-check
// The buttons under the picture, and the keyboard.
import { postInput } from "./api.js";
import { byId, onChoice, setText } from "./dom.js";

/**
 * @import {Player} from "./player.js"
 * @typedef {Record<string, (event: KeyboardEvent) => void>} Commands by their keys
 */

/** @type {(event: KeyboardEvent) => string} as ON_KEY spells it */
const keyName = (event) => (event.key === " " ? "space" : event.key.replace(/^Arrow/, "").toLowerCase());

/** @type {Record<string, string>} the button that each key presses */
const SHORTCUTS = {
  space: "play",
  k: "play",
  left: "frame-back",
  ",": "frame-back",
  right: "frame-on",
  ".": "frame-on",
  "[": "action-back",
  "]": "action-on",
  home: "to-start",
  end: "to-end",
  l: "loop",
  r: "cut",
  u: "undo",
  c: "reset-camera",
  "?": "show-help",
};

/** @param {KeyboardEvent} event */
function belongsToFocus(event) {
  const target = /** @type {Element} */ (event.target);
  const pressesButton = ["space", "enter"].includes(keyName(event)) && target.matches("button, summary, a");
  return pressesButton || target.matches("input:not(#scrub), select, dialog *");
}

/** @type {(player: Player, commands: Commands) => void} */
function listenToKeys(player, commands) {
  /** @type {Map<string, string[]>} the events to raise as each key that is down comes up */
  const held = new Map();
  const release = (/** @type {string} */ code) => {
    held.get(code)?.forEach((event) => postInput("raise", { event }));
    held.delete(code);
  };
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || (event.altKey && event.key.length > 1)) {
      return;
    }
    const key = keyName(event);
    const bindings = player.listening ? (player.run?.keys.filter((each) => each.key.toLowerCase() === key) ?? []) : [];
    const target = /** @type {HTMLElement} */ (event.target);
    // Play keeps the focus after it has started a game.
    const isForScript = target.id === "play" && (bindings.length || held.has(event.code));
    if (belongsToFocus(event) && !isForScript) {
      if (key === "escape" && !target.matches("dialog *")) {
        target.blur();
      }
      return;
    }
    if (bindings.length || held.has(event.code)) {
      if (!held.has(event.code)) {
        bindings.forEach(({ press }) => postInput("raise", { event: press }));
        held.set(event.code, bindings.flatMap((binding) => binding.release ?? []));
      }
    } else if (player.playing && key !== "space" && player.run?.keys.some((each) => each.key.toLowerCase() === key)) {
      player.mayAct();
    } else if (key === "escape") {
      player.playing ? player.setPlaying(false) : byId("deselect").click();
    } else if (event.shiftKey && (key === "left" || key === "right")) {
      player.stepFrames(Math.ceil(player.run?.fps ?? 1) * (key === "left" ? -1 : 1));
    } else if (key in commands) {
      commands[key](event);
    } else if (key in SHORTCUTS) {
      byId(SHORTCUTS[key]).click();
    } else {
      return;
    }
    event.preventDefault();
  });
  addEventListener("keyup", (event) => {
    if (held.has(event.code)) {
      event.preventDefault(); // or Space would press the button that has the focus
    }
    release(event.code);
  });
  addEventListener("blur", () => [...held.keys()].forEach(release));
  player.addEventListener("playing", () => [...held.keys()].forEach(release));
  // Space should go on playing and pausing after a click on a button.
  addEventListener("click", (event) => {
    if (event.detail && document.activeElement?.matches("button, summary, a, [type=checkbox]")) {
      /** @type {HTMLElement} */ (document.activeElement).blur();
    }
  });
}

/** @type {(player: Player, commands: Commands) => void} */
export function setUpTransport(player, commands) {
  const time = byId("time", HTMLInputElement);
  const speed = byId("speed", HTMLSelectElement);
  byId("play").onclick = () => player.setPlaying(!player.playing);
  byId("to-start").onclick = () => player.goTo({ frame: 0 });
  byId("to-end").onclick = () => {
    const { inputs, end } = player.recording;
    player.goTo(inputs && player.run?.endless ? { time: end } : { frame: Number(byId("scrub", HTMLInputElement).max) });
  };
  byId("frame-back").onclick = () => player.stepFrames(-1);
  byId("frame-on").onclick = () => player.stepFrames(1);
  byId("action-back").onclick = () => player.stepAction(-1);
  byId("action-on").onclick = () => player.stepAction(1);
  byId("show-help").onclick = () => byId("help", HTMLDialogElement).showModal();
  byId("loop").onclick = () => {
    player.loops = !player.loops;
    byId("loop").ariaPressed = `${player.loops}`;
  };
  onChoice(speed, () => player.setSpeed(Number(speed.value)));
  time.onkeydown = (event) => {
    if (event.key === "Escape") {
      time.value = player.moment?.time.toFixed(3) ?? "";
    }
  };
  time.onfocus = () => player.setPlaying(false);
  time.onchange = () => {
    const seconds = Number(time.value.replace(",", "."));
    time.blur();
    Number.isFinite(seconds) ? player.goTo({ time: seconds }) : player.refresh();
  };
  listenToKeys(player, commands);

  player.addEventListener("playing", () => (byId("play").ariaPressed = `${player.playing}`));
  player.addEventListener("moment", () => {
    const { run, moment } = player;
    if (!run || !moment) {
      return;
    }
    if (document.activeElement !== time) {
      time.value = moment.time.toFixed(3);
    }
    setText(byId("length"), run.endless ? "/ ∞ s" : `/ ${Number(run.end.toFixed(3))} s`);
    setText(byId("frame"), `frame ${moment.frame}`);
    const step = Math.max(Math.min(moment.actions, player.lastAction) - 1, 0);
    setText(byId("action"), run.story ? `step ${step}` : `action ${moment.actions}`);
    byId("by-action").hidden = !run.machine_count;
  });
}
