// @ts-check
// The chosen actor: its attributes or the piece that it shows, and its outline on the picture.
import { Refusal, coalesced, get, sleep } from "./api.js";
import { byId, fileName, setRows, setText, valueRows } from "./dom.js";

/**
 * @import {Actor} from "./api.js"
 * @import {Player} from "./player.js"
 */

// Looking at an actor in a cached frame runs the script again, so a scrub must first come to rest.
const REST_MILLISECONDS = 60;
// Figures take work to list, and cannot be read at the rate of the frames.
const FIGURES_MILLISECONDS = 250;

/** @param {number[] | undefined} box */
function outline(box) {
  byId("outline").hidden = !box;
  if (box) {
    const [left, top, right, bottom] = box.map((share) => 100 * share);
    byId("outline").style.inset = `${top}% ${100 - right}% ${100 - bottom}% ${left}%`;
  }
}

/** @type {(kind: string | null, file: string | null, line: number) => string} */
function origin(kind, file, line) {
  const place = file?.startsWith("<library>") ? "from the library" : file && `${fileName(file)}:${line}`;
  return [kind, place].filter(Boolean).join(", ");
}

/** @type {(figure: [string, number]) => string[][]} */
function figureRows([measure, value]) {
  const [prefix, state] = measure.split(":");
  const percent = `${(100 * value).toFixed(1)}%`;
  if (prefix === "share" || prefix === "blocked") {
    return value ? [[prefix === "share" ? state : `blocked after ${state}`, percent]] : [];
  }
  if (measure === "bottleneck") {
    return [[measure, value ? "yes" : "no"]];
  }
  return [[measure, measure === "utilisation" ? percent : `${Number(value.toPrecision(4))}`]];
}

/** @param {Actor} actor */
function show(actor) {
  const { piece } = actor;
  const { name, kind, file, line } = piece ?? actor;
  setText(byId("actor-name"), name);
  setText(byId("actor-origin"), origin(kind, file, line));
  setText(byId("declaration"), piece?.text.trim() ?? "");
  setRows(
    byId("attributes"),
    piece
      ? [["state", piece.blocked ? "blocked" : piece.state], ...Object.entries(piece.figures).flatMap(figureRows)]
      : valueRows(actor.attributes),
  );
  outline(actor.box);
}

export class Inspector {
  #player;
  /** @type {{actor: number} | {name: string} | null} an edit changes the numbers, but not the names */
  #chosen = null;
  /** @type {Actor | null} */ #shown = null;

  /** @param {Player} player */
  constructor(player) {
    this.#player = player;
    byId("deselect").onclick = () => this.select(null);
    player.addEventListener("moment", () => this.#chosen && this.#update());
    player.addEventListener("run", () => {
      const name = this.#shown?.name;
      // An actor with no name of its own is called "BOX #4", which may now be another.
      name && !name.includes("#") ? (this.#chosen = { name }) : this.select(null);
    });
  }

  /** @param {number | null} actor */
  select(actor) {
    this.#chosen = actor === null ? null : { actor };
    this.#shown = null;
    byId("hint").hidden = actor !== null;
    if (actor === null) {
      byId("actor-panel").hidden = byId("outline").hidden = true;
    } else {
      this.#update().then(() => byId("actor-panel").parentElement?.scrollTo(0, 0));
    }
  }

  /** @param {1 | -1} way */
  async selectNext(way) {
    /** @type {number[]} */
    const actors = await get("actors");
    const at = this.#chosen && "actor" in this.#chosen ? actors.indexOf(this.#chosen.actor) : -1;
    this.select(actors.at((Math.max(at, way < 0 ? 0 : -1) + way) % actors.length) ?? null);
  }

  #update = coalesced(async () => {
    const player = this.#player;
    const { position } = player;
    await sleep(!player.playing ? REST_MILLISECONDS : this.#shown?.piece ? FIGURES_MILLISECONDS : 0);
    const chosen = this.#chosen;
    if (!chosen || (!player.playing && position !== player.position)) {
      return;
    }
    /** @type {Actor | null} */
    const actor = await get("actor", { ...chosen, whole: 1 }).catch((error) =>
      error instanceof Refusal ? null : Promise.reject(error),
    );
    if (chosen !== this.#chosen) {
      return;
    }
    if (actor) {
      this.#chosen = { actor: actor.actor };
      show((this.#shown = actor));
    } else {
      setText(byId("actor-origin"), "is not in the scene now");
      setRows(byId("attributes"), []);
      outline(undefined);
    }
    byId("actor-panel").hidden = false;
  });
}
