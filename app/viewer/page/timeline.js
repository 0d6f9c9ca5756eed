// @ts-check
// The scrubber, and each machine's states over as much of the run as has been seen.
import { coalesced, get, sleep } from "./api.js";
import { byId, make } from "./dom.js";

/**
 * @import {Run, Timeline} from "./api.js"
 * @import {Player} from "./player.js"
 * @typedef {{from: number, to: number}} Span
 */

const LANE_HEIGHT = 22;
const RULER_HEIGHT = 28;
const LEAST_LABEL_GAP = 64;
const REFRESH_MILLISECONDS = 250;
const BLOCKED_COLOR = "#f2a922"; // as in the film's timeline

/**
 * Clears the canvas, and scales it to the screen's pixels.
 * @param {HTMLCanvasElement} canvas
 * @param {number} height
 */
function openCanvas(canvas, height) {
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  return pen;
}

/** @type {(span: Span, time: number) => number} */
const shareOf = (span, time) => (time - span.from) / (span.to - span.from || 1);

/** @type {(span: Span, timeline: Timeline) => void} */
function drawRuler(span, timeline) {
  const canvas = byId("ticks", HTMLCanvasElement);
  const pen = openCanvas(canvas, RULER_HEIGHT);
  const width = canvas.clientWidth;
  const least = ((span.to - span.from || 1) * LEAST_LABEL_GAP) / Math.max(width, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  pen.fillStyle = "#2e333e";
  pen.fillRect(0, 18, width, 4);
  pen.fillStyle = "#5b6373";
  pen.fillRect(0, 18, width * shareOf(span, timeline.reached), 4);
  pen.fillStyle = "#949cab";
  for (let count = Math.ceil(span.from / step); count * step <= span.to + step * 1e-9; count++) {
    const x = width * shareOf(span, count * step);
    const label = `${Number((count * step).toPrecision(12))}`;
    const room = pen.measureText(label).width;
    pen.fillRect(Math.min(Math.round(x), width - 1), 14, 1, 4);
    pen.fillText(label, Math.min(Math.max(x - room / 2, 0), width - room), 10);
  }
  pen.fillStyle = "#ff7b72";
  timeline.cues.forEach((time) => pen.fillRect(width * shareOf(span, time) - 1, 16, 2, 8));
}

/** @type {(run: Run, span: Span, timeline: Timeline) => void} */
function drawLanes(run, span, timeline) {
  const canvas = byId("lane-states", HTMLCanvasElement);
  const pen = openCanvas(canvas, run.machines.length * LANE_HEIGHT);
  const width = canvas.clientWidth;
  run.machines.forEach((machine, row) => {
    const top = row * LANE_HEIGHT;
    const lane = timeline.lanes[row] ?? [];
    const { states, colors } = run.classes[machine.class];
    pen.fillStyle = "#20242c";
    pen.fillRect(0, top, width, LANE_HEIGHT - 3);
    /** @type {(from: number, to: number, name: string, color: string) => void} */
    const drawStay = (from, to, name, color) => {
      const left = width * shareOf(span, from);
      const size = width * shareOf(span, to) - left;
      pen.fillStyle = color;
      pen.fillRect(left, top, size, LANE_HEIGHT - 3);
      if (size > 16 && pen.measureText(name).width < size - 8) {
        pen.fillStyle = "#101216";
        pen.fillText(name, left + 5, top + 13.5);
      }
    };
    const spells = timeline.blocked[row] ?? [];
    for (let at = 0, spell = 0; at < lane.length; at += 2) {
      while (spells[spell + 1] <= lane[at]) {
        spell += 2;
      }
      const end = Math.min(lane[at + 2] ?? timeline.reached, Math.max(spells[spell] ?? Infinity, lane[at]));
      drawStay(lane[at], lane[at + 2] ?? timeline.reached, "", colors[lane[at + 1]]);
      drawStay(lane[at], end, states[lane[at + 1]] ?? "", colors[lane[at + 1]]);
    }
    for (let at = 0; at < spells.length; at += 2) {
      drawStay(spells[at], spells[at + 1], "blocked", BLOCKED_COLOR);
    }
  });
}

/** @param {Player} player */
export function setUpTimeline(player) {
  const scrub = byId("scrub", HTMLInputElement);
  const lanes = byId("lane-states");
  /** @type {Span} */
  let span = { from: 0, to: 1 };

  const redraw = coalesced(async () => {
    const { run } = player;
    const asked = span;
    if (!run) {
      return;
    }
    /** @type {Timeline} */
    const timeline = await get("timeline", asked);
    drawRuler(asked, timeline);
    drawLanes(run, asked, timeline);
    if (player.playing) {
      await player.readRecording();
    }
    await sleep(REFRESH_MILLISECONDS);
  });

  scrub.oninput = () => player.goTo({ frame: scrub.valueAsNumber });
  lanes.onpointerdown = lanes.onpointermove = (event) => {
    if (event.buttons === 1) {
      lanes.setPointerCapture(event.pointerId);
      const share = Math.min(Math.max(event.offsetX / lanes.clientWidth, 0), 1);
      player.goTo({ frame: Math.round(share * Number(scrub.max)) });
    }
  };
  new ResizeObserver(redraw).observe(byId("ruler"));

  player.addEventListener("run", () => {
    const run = /** @type {Run} */ (player.run);
    const names = run.machines.map(({ name }) => name);
    span = { from: run.start, to: run.end };
    byId("timeline").classList.toggle("bare", !names.length);
    byId("lane-names").replaceChildren(...names.map((name) => make("div", { title: name }, name)));
  });
  const follow = () => {
    const { run, moment, recording } = player;
    if (!run || !moment) {
      return;
    }
    if (run.endless && recording.inputs && recording.end > span.to) {
      span = { from: span.from, to: recording.end };
    }
    // An open-ended run gets more room as it needs it, but not under a hand that is scrubbing.
    while (run.endless && moment.time >= span.to && (moment.time > span.to || !scrub.matches(":active"))) {
      span = { from: span.from, to: span.to + Math.max(span.to - span.from, 1) };
    }
    scrub.max = `${run.endless ? Math.floor((span.to - span.from) * run.fps) : run.last_frame}`;
    scrub.value = `${player.frame}`;
    byId("playhead").style.left = `${100 * shareOf(span, moment.time)}%`;
    redraw();
  };
  player.addEventListener("moment", follow);
  player.addEventListener("recording", () => player.playing || follow());
}
