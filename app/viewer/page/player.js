// @ts-check
// Where the page stands in the run: it fetches moments and pictures, and keeps time while playing.
import { Refusal, coalesced, post, request, sleep } from "./api.js";
import { byId, toast } from "./dom.js";

/**
 * @import {Moment, Query, Run} from "./api.js"
 * @typedef {{frame: number} | {time: number} | {action: number}} Position
 * @typedef {{moment: Moment, picture: Blob | null}} Sighting
 */

// A run that cannot keep up skips frames, up to this many seconds of play, and then slows down.
const LONGEST_SKIP = 0.1;
// After this long at rest, the preview gives way to an exact picture, as fine as the screen.
const SHARPEN_MILLISECONDS = 400;
const WIDEST_PICTURE = 2560;

class Superseded extends Error {}

/** Sends "run" for a new edition, "moment" for each that is shown, and "playing" on a change. */
export class Player extends EventTarget {
  /** @type {Run | null} */ run = null;
  /** @type {Moment | null} */ moment = null;
  playing = false;
  loops = false;
  speed = 1;
  /** @type {Position} the last that was asked for; an error may keep the run short of it */
  position = { frame: 0 };

  #canvas = byId("picture", HTMLCanvasElement);
  #painted = Promise.resolve();
  #sharpening = 0;
  #requests = 0;
  #turn = 0; // rises whenever playing starts or stops

  /**
   * @param {Run} run
   * @param {number} playhead where the viewer stands, for a page that has only now come
   */
  load(run, playhead) {
    const old = this.run;
    if (!old) {
      this.position = run.story ? { action: 1 } : { time: playhead };
    } else if ("frame" in this.position) {
      this.position = { time: old.start + this.position.frame / old.fps };
    } else if ("action" in this.position) {
      this.position = { time: this.moment?.time ?? playhead };
    }
    this.run = run;
    this.moment = null;
    byId("screen").style.setProperty("--aspect", `${run.width / run.height}`);
    this.dispatchEvent(new Event("run"));
    this.#restart();
  }

  /** @param {Position} position */
  goTo(position) {
    this.position = position;
    this.setPlaying(false);
    return this.refresh();
  }

  /** Shows the position again, as after a change to the camera. */
  refresh = coalesced(async () => {
    if (this.playing || !this.run) {
      return;
    }
    const position = this.position;
    try {
      await this.#show(await this.#fetch(position, () => position !== this.position));
      this.#sharpening = window.setTimeout(() => this.#sharpen(), SHARPEN_MILLISECONDS);
    } catch (error) {
      if (error instanceof Refusal && "action" in position && position === this.position) {
        this.position = this.moment?.actions ? { action: this.moment.actions } : { frame: 0 };
      }
      if (!(error instanceof Superseded)) {
        throw error;
      }
    }
  });

  /** @param {boolean} playing */
  setPlaying(playing) {
    if (playing === this.playing || !this.run) {
      return;
    }
    if (playing && !this.run.endless && this.frame >= this.run.last_frame) {
      this.position = { frame: 0 };
    }
    this.playing = playing;
    this.dispatchEvent(new Event("playing"));
    this.#restart();
  }

  /** @param {number} speed */
  setSpeed(speed) {
    this.speed = speed;
    this.#restart();
  }

  /** The frame that is shown, or on its way. */
  get frame() {
    if ("frame" in this.position) {
      return this.position.frame;
    }
    return "time" in this.position && this.run && !this.moment
      ? Math.max(Math.round((this.position.time - this.run.start) * this.run.fps), 0)
      : (this.moment?.frame ?? 0);
  }

  /** @param {number} frames */
  stepFrames(frames) {
    const last = !this.run || this.run.endless ? Infinity : this.run.last_frame;
    this.goTo({ frame: Math.min(Math.max(this.frame + frames, 0), last) });
  }

  /** @param {1 | -1} way */
  stepAction(way) {
    const isPastLast = !("action" in this.position) && this.moment?.recent.at(-1)?.time !== this.moment?.time;
    const first = this.run?.story ? { action: 1 } : { frame: 0 };
    const from = "action" in this.position ? this.position.action : (this.moment?.actions ?? 0);
    const action = from + (way < 0 && isPastLast ? 0 : way);
    this.goTo(action > 0 ? { action } : first);
  }

  /**
   * Posts what the animator does. A paused run goes on to where it takes effect.
   * @param {string} route
   * @param {Query} query
   */
  async act(route, query) {
    const { time } = await post(route, query);
    if (!this.playing && time !== undefined) {
      await this.goTo({ time });
    }
  }

  async #sharpen() {
    const { moment } = this;
    const requests = this.#requests;
    const width = Math.min(Math.ceil(this.#canvas.clientWidth * devicePixelRatio), WIDEST_PICTURE);
    if (!moment || this.playing || !width) {
      return;
    }
    const picture = await request("GET", "picture", { width, quick: 1 })
      .then((reply) => reply.blob())
      .catch(() => null); // the preview will do
    if (picture && requests === this.#requests) {
      await this.#show({ moment, picture });
    }
  }

  #restart() {
    const turn = ++this.#turn;
    if (!this.playing) {
      this.refresh();
      return;
    }
    this.#play(() => turn !== this.#turn).catch((error) => {
      if (!(error instanceof Superseded)) {
        this.setPlaying(false);
      }
    });
  }

  /** @param {() => boolean} isOver */
  async #play(isOver) {
    const run = /** @type {Run} */ (this.run);
    const last = run.endless ? Infinity : run.last_frame;
    const period = 1000 / (run.fps * this.speed);
    const longestSkip = Math.max(Math.round((1000 * LONGEST_SKIP) / period), 1);
    let frame = Math.min(this.frame, last);
    let due = performance.now();
    while (!isOver()) {
      this.position = { frame };
      const sighting = await this.#fetch(this.position, isOver);
      await this.#painted;
      if (isOver()) {
        return;
      }
      this.#show(sighting); // it is decoded while the next is drawn
      const hasFailed = sighting.moment.frame < frame;
      if (hasFailed || (frame === last && !this.loops)) {
        this.setPlaying(false);
        return;
      }
      await sleep(due + period - performance.now());
      const late = Math.max(Math.floor((performance.now() - due) / period), 1);
      due = late > longestSkip ? performance.now() : due + late * period;
      frame = frame === last ? 0 : Math.min(frame + Math.min(late, longestSkip), last);
    }
  }

  /**
   * @param {Position} position
   * @param {() => boolean} isStale
   * @returns {Promise<Sighting>}
   */
  async #fetch(position, isStale) {
    this.#requests++;
    clearTimeout(this.#sharpening);
    let hasWaited = false;
    const onPending = (/** @type {number} */ reached) => {
      if (isStale()) {
        throw new Superseded();
      }
      hasWaited = true;
      toast(`Simulating: ${reached.toFixed(1)} s`);
    };
    /** @type {Promise<Moment>} */
    const moment = request("GET", "moment", position, onPending).then((reply) => reply.json());
    // A run that fails in its first instant has actions to show, but no picture.
    const picture = Promise.resolve("action" in position ? moment.then(({ time }) => ({ time })) : position)
      .then((at) => request("GET", "preview", at, onPending))
      .then((reply) => reply.blob())
      .catch(() => null);
    const sighting = { moment: await moment, picture: await picture };
    if (hasWaited) {
      toast("");
    }
    return sighting;
  }

  /** @param {Sighting} sighting */
  #show({ moment, picture }) {
    const decoded = picture && createImageBitmap(picture, { colorSpaceConversion: "none" });
    this.#painted = Promise.all([decoded, this.#painted]).then(([bitmap]) => {
      if (bitmap) {
        if (this.#canvas.width !== bitmap.width || this.#canvas.height !== bitmap.height) {
          Object.assign(this.#canvas, { width: bitmap.width, height: bitmap.height });
        }
        this.#canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
      }
      if (moment.edition === this.run?.edition) {
        this.moment = moment;
        this.dispatchEvent(new Event("moment"));
      }
    });
    return this.#painted;
  }
}
