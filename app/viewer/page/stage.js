// @ts-check
// The pointer on the picture: it orbits, pans, zooms, picks, carries bodies and moves POINTERs.
import { coalesced, get, post, postInput } from "./api.js";
import { byId, onChoice } from "./dom.js";

/**
 * @import {Picked} from "./api.js"
 * @import {Player} from "./player.js"
 * @typedef {{x: number, y: number}} Spot in shares of the picture, from its top left
 * @typedef {"undecided" | "orbit" | "pan" | "carry" | "press"} Purpose
 * @typedef {{purpose: Purpose, start: Spot, last: Spot, picked: Promise<Picked> | null}} Drag
 */

const CLICK_PIXELS = 4;
const DEGREES_A_HEIGHT = 160;
const WHEEL_PIXELS_A_DOUBLING = 500;
const WHEEL_LINE_PIXELS = 33;
const KEY_DEGREES = 10;
const KEY_HEIGHTS = 0.1;
const KEY_DOUBLINGS = 0.25;

export class Stage {
  #player;
  #select;
  #canvas = byId("picture");
  /** @type {Drag | null} */ #drag = null;
  /** @type {Map<number, PointerEvent>} */ #fingers = new Map();
  /** @type {{kind: string} & Spot | null} the latest move, which goes with the next frame */
  #unsent = null;
  #steering = { yaw: 0, pitch: 0, zoom: 0, right: 0, up: 0 };

  /**
   * @param {Player} player
   * @param {(actor: number | null) => void} select
   */
  constructor(player, select) {
    this.#player = player;
    this.#select = select;
    const canvas = this.#canvas;
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onpointerdown = (event) => this.#press(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#release(event);
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.#steer({ zoom: (-event.deltaY * (event.deltaMode ? WHEEL_LINE_PIXELS : 1)) / WHEEL_PIXELS_A_DOUBLING });
    };
    byId("reset-camera").onclick = async () => {
      byId("reset-camera").hidden = true;
      await post("camera", { reset: 1 });
      player.refresh();
    };
    const quality = byId("quality", HTMLSelectElement);
    onChoice(quality, async () => {
      await post("camera", { width: quality.value });
      player.refresh();
    });
    player.addEventListener("moment", () => player.listening && this.#sendMove());
  }

  /** @returns {Record<string, (event: KeyboardEvent) => void>} the keys that move the camera */
  keys() {
    const swing = (/** @type {number} */ right, /** @type {number} */ up) => (/** @type {KeyboardEvent} */ event) =>
      this.#steer(
        event.shiftKey
          ? { right: right * KEY_HEIGHTS, up: up * KEY_HEIGHTS }
          : { yaw: right * KEY_DEGREES, pitch: up * KEY_DEGREES },
      );
    const zoom = (/** @type {number} */ way) => () => this.#steer({ zoom: way * KEY_DOUBLINGS });
    return { a: swing(-1, 0), d: swing(1, 0), w: swing(0, 1), s: swing(0, -1), "+": zoom(1), "=": zoom(1), "-": zoom(-1) };
  }

  /** @type {(event: PointerEvent) => Spot} */
  #spot(event) {
    const box = this.#canvas.getBoundingClientRect();
    return { x: (event.clientX - box.left) / box.width, y: (event.clientY - box.top) / box.height };
  }

  #sendSteering = coalesced(async () => {
    const steering = this.#steering;
    this.#steering = { yaw: 0, pitch: 0, zoom: 0, right: 0, up: 0 };
    await post("camera", steering);
    await this.#player.refresh();
  });

  /** @param {Partial<Record<"yaw" | "pitch" | "zoom" | "right" | "up", number>>} change */
  #steer(change) {
    for (const name of /** @type {(keyof typeof change)[]} */ (Object.keys(change))) {
      this.#steering[name] += change[name] ?? 0;
    }
    byId("reset-camera").hidden = false;
    this.#sendSteering();
  }

  /** @type {(from: Spot, to: Spot, purpose: Purpose) => void} */
  #swing(from, to, purpose) {
    const across = ((to.x - from.x) * this.#canvas.clientWidth) / this.#canvas.clientHeight;
    const down = to.y - from.y;
    this.#steer(
      purpose === "pan"
        ? { right: -across, up: down }
        : { yaw: -across * DEGREES_A_HEIGHT, pitch: down * DEGREES_A_HEIGHT },
    );
  }

  #sendMove() {
    if (this.#unsent) {
      postInput("gesture", this.#unsent).catch(() => {}); // the run may have just ended
    }
    this.#unsent = null;
  }

  /** @param {PointerEvent} event */
  #press(event) {
    this.#canvas.setPointerCapture(event.pointerId);
    this.#fingers.set(event.pointerId, event);
    if (this.#drag) {
      return;
    }
    const spot = this.#spot(event);
    /** @type {Purpose} */
    let purpose = "undecided";
    if (event.shiftKey || event.button === 1) {
      purpose = "pan";
    } else if (event.altKey || event.button === 2) {
      purpose = "orbit";
    } else if (this.#player.listening && this.#player.run?.has_pointer) {
      purpose = "press";
      postInput("gesture", { kind: "press", ...spot });
    }
    this.#drag = { purpose, start: spot, last: spot, picked: purpose === "undecided" ? get("pick", spot) : null };
  }

  /**
   * Only a drag tells a grab from a click, which must leave the run alone.
   * @param {Drag} drag
   */
  async #decide(drag) {
    const { actor, movable } = await /** @type {Promise<Picked>} */ (drag.picked);
    if (drag !== this.#drag || drag.purpose !== "undecided") {
      return;
    }
    const { run, frame } = this.#player;
    if (movable && actor !== null && run && (run.endless || frame < run.last_frame) && this.#player.mayAct()) {
      drag.purpose = "carry";
      this.#canvas.style.setProperty("--cursor", "grabbing");
      this.#unsent = { kind: "drag", ...drag.last };
      await postInput("gesture", { kind: "grab", actor, ...drag.start });
      this.#player.setPlaying(true);
    } else {
      drag.purpose = "orbit";
      this.#swing(drag.start, drag.last, drag.purpose);
    }
  }

  /** @param {PointerEvent} event of one of two fingers */
  #pinch(event) {
    const before = /** @type {PointerEvent} */ (this.#fingers.get(event.pointerId));
    const other = [...this.#fingers.values()].find((finger) => finger !== before) ?? before;
    const span = (/** @type {PointerEvent} */ finger) =>
      Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) + 1;
    const [from, to] = [this.#spot(before), this.#spot(event)];
    this.#steer({ zoom: Math.log2(span(event) / span(before)) });
    this.#swing(from, { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 }, "pan");
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const spot = this.#spot(event);
    const drag = this.#drag;
    if (!drag || drag.purpose === "press") {
      this.#unsent = this.#player.listening && this.#player.run?.has_pointer ? { kind: "point", ...spot } : null;
    } else if (drag.purpose === "carry") {
      this.#unsent = { kind: "drag", ...spot };
    } else if (this.#fingers.size > 1) {
      drag.purpose = "pan";
      this.#pinch(event);
    } else if (drag.purpose !== "undecided") {
      this.#swing(drag.last, spot, drag.purpose);
    } else if (Math.hypot(spot.x - drag.start.x, spot.y - drag.start.y) * this.#canvas.clientWidth > CLICK_PIXELS) {
      this.#decide(drag);
    }
    if (drag) {
      drag.last = spot;
      this.#fingers.set(event.pointerId, event);
    }
  }

  /** @param {PointerEvent} event */
  async #release(event) {
    const drag = this.#drag;
    this.#fingers.clear();
    this.#drag = null;
    this.#canvas.style.removeProperty("--cursor");
    if (drag?.purpose === "carry") {
      this.#sendMove();
      await postInput("gesture", { kind: "drop" });
    } else if (drag?.purpose === "press") {
      await postInput("gesture", { kind: "release", ...this.#spot(event) });
    } else if (drag?.purpose === "undecided") {
      this.#select((await drag.picked)?.actor ?? null);
    }
  }
}
