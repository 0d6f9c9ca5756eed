// @ts-check
// The chosen actor: its attributes, and its outline on the picture.
import { Refusal, coalesced, get, sleep } from "./api.js";
import { byId, fileName, setRows, setText, valueRows } from "./dom.js";

/**
 * @import {Actor} from "./api.js"
 * @import {Player} from "./player.js"
 */

// Looking at an actor in a cached frame runs the script again, so a scrub must first come to rest.
const REST_MILLISECONDS = 60;

/** @param {number[] | undefined} box */
function outline(box) {
  byId("outline").hidden = !box;
  if (box) {
    const [left, top, right, bottom] = box.map((share) => 100 * share);
    byId("outline").style.inset = `${top}% ${100 - right}% ${100 - bottom}% ${left}%`;
  }
}

/** @param {Actor} actor */
function show(actor) {
  setText(byId("actor-name"), actor.name);
  setText(byId("actor-origin"), actor.kind + (actor.file ? `, ${fileName(actor.file)}:${actor.line}` : ""));
  setRows(byId("attributes"), valueRows(actor.attributes));
  outline(actor.box);
}

/**
 * @param {Player} player
 * @returns {(actor: number | null) => void} chooses one, or none
 */
export function setUpInspector(player) {
  /** @type {number | null} */
  let chosen = null;
  const update = coalesced(async () => {
    const { position } = player;
    await sleep(player.playing ? 0 : REST_MILLISECONDS);
    if (chosen === null || (!player.playing && position !== player.position)) {
      return;
    }
    try {
      show(await get("actor", { actor: chosen }));
    } catch (error) {
      if (!(error instanceof Refusal)) {
        throw error;
      }
      setText(byId("actor-origin"), "is not in the scene now");
      setRows(byId("attributes"), []);
      outline(undefined);
    }
    byId("actor-panel").hidden = chosen === null;
    byId("outline").hidden ||= chosen === null;
  });
  const select = (/** @type {number | null} */ actor) => {
    chosen = actor;
    byId("hint").hidden = actor !== null;
    if (actor === null) {
      byId("actor-panel").hidden = byId("outline").hidden = true;
    } else {
      update().then(() => byId("actor-panel").parentElement?.scrollTo(0, 0));
    }
  };
  byId("deselect").onclick = () => select(null);
  player.addEventListener("moment", () => chosen !== null && update());
  return select;
}
