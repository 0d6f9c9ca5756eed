// @ts-check
// The viewer's routes, and the shapes of their replies.

/**
 * @typedef {{severity: "error" | "warning" | "note", message: string, file: string | null,
 *   line: number, formatted: string}} Message
 * @typedef {{name: string, type: "number" | "bool" | "text", value: string, given: boolean}} Parameter
 * @typedef {{key: string, press: string, release: string | null}} KeyBinding
 * @typedef {{from: number, to: number, guard: string, operation: string, line: number}} Action
 * @typedef {{state: number, box: number[], name: string, name_at: number[]}} DiagramNode
 * @typedef {{from: number, to: number, points: number[], label: string, label_at: number[]}} DiagramArrow
 * @typedef {{width: number, height: number, nodes: DiagramNode[], arrows: DiagramArrow[]}} Diagram
 * @typedef {{states: string[], colors: string[], parents: number[], actions: Action[],
 *   diagram: Diagram}} MachineClass
 * @typedef {{finding: string, steps: string[]}} Story
 * @typedef {{edition: number, start: number, end: number, endless: boolean, is_cut: boolean, fps: number,
 *   last_frame: number, width: number, height: number, parameters: Parameter[], events: string[],
 *   keys: KeyBinding[], has_pointer: boolean, classes: MachineClass[],
 *   machines: {name: string, class: number, is_library: boolean}[], machine_count: number, story: Story | null}} Run
 * @typedef {{revision: number, script: string, own_camera: boolean, messages?: Message[], run: Run | null,
 *   playhead: number | null, load_messages: number}} State
 * @typedef {{state: number, blocked: boolean, waits: string, timer: number | null,
 *   variables: Record<string, string>}} MachineNow
 * @typedef {{name: string, count: number, capacity: number, messages: string[]}} Channel
 * @typedef {{time: number, machine: string, class: number, action: number}} Deed
 * @typedef {{edition: number, time: number, frame: number, actions: number, machines: MachineNow[],
 *   channels: Channel[], variables: Record<string, string>, recent: Deed[],
 *   printed: {time: number, text: string}[]}} Moment
 * @typedef {{reached: number, lanes: number[][], blocked: number[][], cues: number[], cue_count: number}} Timeline
 * @typedef {{inputs: number, end: number, can_undo: boolean, can_redo: boolean}} Recording
 * @typedef {{actor: number | null, movable: boolean}} Picked
 * @typedef {{name: string, kind: string | null, file: string | null, line: number, text: string,
 *   state: string, blocked: boolean, figures: Record<string, number>}} Piece
 * @typedef {{actor: number, piece?: Piece, name: string, kind: string, file: string | null, line: number, box?: number[],
 *   attributes: Record<string, string>}} Actor
 * @typedef {{moment: Moment, picture: ArrayBuffer | null}} Sighting
 * @typedef {Record<string, string | number>} Query
 */

const PENDING = 202;
const LINE_FEED = 10;

/** The viewer has answered, and said no. */
export class Refusal extends Error {}
/** The viewer has not answered. */
export class Silence extends Error {}

/**
 * Asks again for as long as the run is on its way there.
 * @param {"GET" | "POST"} method
 * @param {string} route
 * @param {Query} query
 * @param {(reached: number) => void} [onPending] may throw, to give up
 * @returns {Promise<Response>}
 */
export async function request(method, route, query, onPending) {
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, `${value}`]));
  for (;;) {
    const response = await fetch(`${route}?${search}`, { method }).catch(() => Promise.reject(new Silence()));
    if (!response.ok) {
      throw new Refusal(await response.text());
    }
    if (response.status !== PENDING) {
      return response;
    }
    const reached = Number(await response.text());
    onPending?.(reached);
  }
}

/**
 * @template Reply
 * @param {string} route
 * @param {Query} [query]
 * @returns {Promise<Reply>}
 */
export async function get(route, query = {}) {
  return (await request("GET", route, query)).json();
}

/**
 * The frames in a reply of `play`, as many at a time as have arrived.
 * @param {Response} response
 * @returns {AsyncGenerator<Sighting[]>}
 */
export async function* sightingsIn(response) {
  const reader = /** @type {ReadableStream<Uint8Array>} */ (response.body).getReader();
  const decoder = new TextDecoder();
  let unread = new Uint8Array();
  /** @type {ArrayBuffer[]} a picture and its moment in turn */
  const parts = [];
  try {
    for (let piece; (piece = (await reader.read().catch(() => Promise.reject(new Silence()))).value); ) {
      const joined = new Uint8Array(unread.length + piece.length);
      joined.set(unread);
      joined.set(piece, unread.length);
      unread = joined;
      for (let start; (start = unread.indexOf(LINE_FEED) + 1); ) {
        const end = start + Number(decoder.decode(unread.subarray(0, start)));
        if (end > unread.length) {
          break;
        }
        parts.push(unread.slice(start, end).buffer);
        unread = unread.subarray(end);
      }
      const sightings = [];
      while (parts.length >= 2) {
        const [picture, moment] = parts.splice(0, 2);
        sightings.push({ picture, moment: JSON.parse(decoder.decode(moment)) });
      }
      yield sightings;
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** @type {Promise<unknown>} */
let lastPost = Promise.resolve();

/**
 * Posts arrive in the order of these calls.
 * @param {string} route
 * @param {Query} [query]
 * @returns {Promise<{time?: number}>}
 */
export function post(route, query = {}) {
  const reply = lastPost.then(async () => (await request("POST", route, query)).json());
  lastPost = reply.catch(() => {});
  return reply;
}

/** Settles once all posts so far have been answered. */
export const posted = () => lastPost;

/**
 * Posts an input, which the viewer refuses where it would change what is recorded.
 * @param {string} route
 * @param {Query} query
 */
export const postInput = (route, query) => post(route, { ...query, keep: 1 });

/**
 * Makes a job run once at a time, and once more if it was called for meanwhile.
 * @param {() => Promise<void>} job
 * @returns {() => Promise<void>}
 */
export function coalesced(job) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) {
      return;
    }
    running = true;
    try {
      while (again) {
        again = false;
        await job();
      }
    } finally {
      running = false;
    }
  };
}

/**
 * @param {number} milliseconds
 * @returns {Promise<void>}
 */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
