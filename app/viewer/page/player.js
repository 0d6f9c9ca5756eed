// @ts-check
// Where the page stands in the run: it fetches moments and pictures, and shows them.
import { Refusal, coalesced, get, post, postInput, posted, request, sightingsIn, sleep } from "./api.js";
import { byId, toast } from "./dom.js";
import { decode, paint } from "./screen.js";

/**
 * @import {Moment, Query, Recording, Run, Sighting} from "./api.js"
 * @typedef {{frame: number} | {time: number} | {action: number}} Position
 */

// Play asks for this many frames at a time, so that no more can pile up on a slow connection.
const FRAMES_A_REQUEST = 30;
// A page that falls further behind than this drops frames.
const LONGEST_BACKLOG = 3;
// After this long at rest, the preview gives way to an exact picture, as fine as the screen.
const SHARPEN_MILLISECONDS = 400;
const WIDEST_PICTURE = 2560;
// Inputs run a little ahead of the picture, so play that starts this near a recording's end goes on.
const SHORTEST_PLAYBACK_SECONDS = 0.3;

class Superseded extends Error {}

/**
 * Sends "run" for a new edition, "moment" for each that is shown, and "playing", "recording" and
 * "last-action" on a change.
 */
export class Player extends EventTarget {
  /** @type {Run | null} */ run = null;
  /** @type {Moment | null} */ moment = null;
  /** @type {Recording} */ recording = { inputs: 0, end: 0, can_undo: false, can_redo: false };
  lastAction = Infinity; // of a counterexample
  playing = false;
  loops = false;
  speed = 1;
  /** @type {Position} the last that was asked for; an error may keep the run short of it */
  position = { frame: 0 };

  #canvas = byId("picture", HTMLCanvasElement);
  #painted = Promise.resolve();
  #sharpening = 0;
  #requests = 0;
  #playbackEnd = -Infinity; // of the recording that was there when play began
  #stopsAt = Infinity; // playing on from there would lengthen the recording
  #turn = 0; // rises whenever playing starts or stops

  /**
   * @param {Run} run
   * @param {number} playhead where the viewer stands, for a page that has only now come
   */
  load(run, playhead) {
    const old = this.run;
    if (!old) {
      this.position = run.story ? { action: 1 } : run.is_cut ? { frame: 0 } : { time: playhead };
    } else if ("frame" in this.position) {
      this.position = old.is_cut && run.is_cut
        ? this.position
        : { time: old.is_cut ? playhead : old.start + this.position.frame / old.fps };
    } else if ("action" in this.position) {
      this.position = { time: this.moment?.time ?? playhead };
    }
    this.run = run;
    this.lastAction = run.story?.steps.length ?? Infinity;
    this.moment = null;
    byId("screen").style.setProperty("--aspect", `${run.width / run.height}`);
    this.dispatchEvent(new Event("run"));
    this.#restart();
  }

  /** @param {Position} position */
  goTo(position) {
    this.setPlaying(false);
    this.position = position;
    return this.refresh();
  }

  /** Shows the position again, as after a change to the camera. */
  refresh = coalesced(async () => {
    if (this.playing || !this.run) {
      return;
    }
    await posted();
    const position = this.position;
    try {
      await this.#show(await this.#fetch(position, () => position !== this.position));
      await this.readRecording();
      this.#sharpening = window.setTimeout(() => this.#sharpen(), SHARPEN_MILLISECONDS);
    } catch (error) {
      if (error instanceof Refusal && "action" in position && position === this.position) {
        this.position = this.moment?.actions ? { action: this.moment.actions } : { frame: 0 };
        // The last step of a counterexample may be the one that fails.
        if (this.run?.story) {
          this.lastAction = Math.min(this.lastAction, position.action - 1);
          this.dispatchEvent(new Event("last-action"));
        }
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
    if (!playing) {
      post("pause", this.position);
    }
    this.#restart();
  }

  /** @param {number} speed */
  setSpeed(speed) {
    this.speed = speed;
    this.#restart();
  }

  /** Whether a recording is on show, in which case nothing that the animator does is an input. */
  get watching() {
    const end = this.playing ? this.#playbackEnd : this.recording.inputs ? this.recording.end : -Infinity;
    return (this.moment?.time ?? -Infinity) < end;
  }

  /** Whether the script has the keys and the pointer. */
  get listening() {
    return this.playing && !this.watching;
  }

  async readRecording() {
    await posted();
    this.recording = await get("recording");
    this.dispatchEvent(new Event("recording"));
  }

  /** @param {"cut" | "forget" | "undo" | "redo"} route */
  async editRecording(route) {
    const wasPlaying = this.playing;
    this.setPlaying(false);
    const { time } = await post(route, route === "cut" && this.moment ? { time: this.moment.time } : {});
    await this.readRecording();
    if (wasPlaying && route === "cut") {
      this.setPlaying(true);
    } else {
      await this.goTo(time === undefined ? this.position : { time });
    }
  }

  /** Says why, if the animator cannot act now. */
  mayAct() {
    if (this.watching) {
      toast("This is a recording. To act here, choose Record from here (R).");
    }
    return !this.watching;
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
    const action = Math.min(from + (way < 0 && isPastLast ? 0 : way), this.lastAction);
    this.goTo(action > 0 ? { action } : first);
  }

  /**
   * Posts what the animator does. A paused run goes on to where it takes effect.
   * @param {string} route
   * @param {Query} query
   */
  async act(route, query) {
    if (!this.mayAct()) {
      return;
    }
    const { time } = await postInput(route, query);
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
      .then((reply) => reply.arrayBuffer())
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
    const first = Math.min(this.frame, last);
    await this.#findPlaybackEnd();
    for (let frame = first; ; ) {
      const { reached, count } = await this.#playFrom(frame, isOver);
      const hasFailed = reached !== null && reached < frame;
      if (hasFailed || (reached === last && !this.loops)) {
        this.setPlaying(false);
        return;
      }
      // A reply that was cut short, as by a second page, must not hurry the next.
      if (reached === last || count < FRAMES_A_REQUEST) {
        await sleep(1000 / (run.fps * this.speed));
      }
      if (reached === last) {
        await this.#findPlaybackEnd();
      }
      frame = reached === null ? frame : reached === last ? 0 : reached + 1;
    }
  }

  async #findPlaybackEnd() {
    this.#playbackEnd = this.recording.inputs ? Infinity : -Infinity; // until the viewer has answered
    await this.readRecording();
    const { inputs, end } = this.recording;
    this.#playbackEnd = inputs ? end : -Infinity;
    const run = /** @type {Run} */ (this.run);
    const isLong = end - (run.start + this.frame / run.fps) > SHORTEST_PLAYBACK_SECONDS;
    this.#stopsAt = inputs && isLong && run.endless ? end : Infinity;
  }

  /**
   * @param {number} frame
   * @param {() => boolean} isOver
   * @returns {Promise<{reached: number | null, count: number}>} the last frame that came, and how many did
   */
  async #playFrom(frame, isOver) {
    const giveWay = () => {
      if (isOver()) {
        throw new Superseded();
      }
    };
    giveWay();
    const reply = await this.#ask("play", { frame, speed: this.speed, count: FRAMES_A_REQUEST }, isOver);
    let reached = null;
    let count = 0;
    for await (const sightings of sightingsIn(reply)) {
      count += sightings.length;
      for (const sighting of sightings.slice(-LONGEST_BACKLOG)) {
        await this.#painted;
        giveWay();
        if (sighting.moment.time >= this.#stopsAt) {
          this.position = { time: this.#stopsAt };
          this.setPlaying(false);
          toast("The recording ends here. Play goes on with it.");
          giveWay();
        }
        reached = sighting.moment.frame;
        this.position = { frame: reached };
        this.#show(sighting);
      }
    }
    giveWay();
    return { reached, count };
  }

  /**
   * Tells of a wait while the run gets there.
   * @param {string} route
   * @param {Query} query
   * @param {() => boolean} isStale
   */
  async #ask(route, query, isStale) {
    this.#requests++;
    clearTimeout(this.#sharpening);
    let hasWaited = false;
    const reply = await request("GET", route, query, (reached) => {
      if (isStale()) {
        throw new Superseded();
      }
      hasWaited = true;
      toast(`Simulating: ${reached.toFixed(1)} s`);
    });
    if (hasWaited) {
      toast("");
    }
    return reply;
  }

  /**
   * @param {Position} position
   * @param {() => boolean} isStale
   * @returns {Promise<Sighting>}
   */
  async #fetch(position, isStale) {
    if ("frame" in position) {
      // One request is quicker than two.
      const sightings = [];
      for await (const arrived of sightingsIn(await this.#ask("play", { ...position, count: 1 }, isStale))) {
        sightings.push(...arrived);
      }
      return sightings[0];
    }
    /** @type {Promise<Moment>} */
    const moment = this.#ask("moment", position, isStale).then((reply) => reply.json());
    // A run that fails in its first instant has actions to show, but no picture.
    const picture = Promise.resolve("action" in position ? moment.then(({ time }) => ({ time })) : position)
      .then((at) => this.#ask("preview", at, isStale))
      .then((reply) => reply.arrayBuffer())
      .catch(() => null);
    return { moment: await moment, picture: await picture };
  }

  /** @param {Sighting} sighting */
  #show({ moment, picture }) {
    this.#painted = Promise.all([picture && decode(picture), this.#painted]).then(([image]) => {
      if (image) {
        paint(this.#canvas, image);
      }
      if (moment.edition === this.run?.edition) {
        this.moment = moment;
        this.dispatchEvent(new Event("moment"));
      }
    });
    return this.#painted;
  }
}
