// @ts-check
// Joins the parts of the page, and follows the viewer's state as the script is edited.
import { Refusal, Silence, get, sleep } from "./api.js";
import { setUpControls, setUpRecording } from "./controls.js";
import { byId, setText, toast } from "./dom.js";
import { Inspector } from "./inspector.js";
import { setUpMachines } from "./machines.js";
import { showHealth, showMessages } from "./messages.js";
import { Player } from "./player.js";
import { Stage } from "./stage.js";
import { setUpStory } from "./story.js";
import { setUpTimeline } from "./timeline.js";
import { setUpTransport } from "./transport.js";

/** @import {State} from "./api.js" */

const WAIT_SECONDS = 2; // for a change, in each request
const RETRY_MILLISECONDS = 1000;

export const player = new Player();
let revision = 0;
/** @type {State | null} */
let told = null;

// The steps of a counterexample may share one instant, so its error comes before they are all shown.
function showDueMessages() {
  if (told?.messages) {
    const { run, position, lastAction } = player;
    const isEarly = run?.story && "action" in position && position.action < lastAction;
    showMessages(told.messages.slice(0, isEarly ? told.load_messages : undefined));
  }
}

async function readState() {
  /** @type {State} */
  const state = await get("state", { known: revision, wait: WAIT_SECONDS });
  revision = state.revision;
  if (!state.messages) {
    return;
  }
  document.title = `${state.script} – tookima`;
  setText(byId("script"), state.script);
  byId("save", HTMLAnchorElement).download = `${state.script.replace(/\.tk$/, "")}.events`;
  byId("reset-camera").hidden = !state.own_camera;
  told = state;
  if (state.run && state.run.edition !== player.run?.edition) {
    player.load(state.run, state.playhead ?? state.run.start);
  }
  showDueMessages();
}

addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Silence) {
    event.preventDefault(); // the header says so
  } else if (event.reason instanceof Refusal) {
    event.preventDefault();
    // An error in the script is on show already.
    toast(byId("messages").textContent?.includes(event.reason.message) ? "" : event.reason.message);
  }
});

const inspector = new Inspector(player);
const stage = new Stage(player, (actor) => inspector.select(actor));
setUpTransport(player, { ...stage.keys(), n: (event) => inspector.selectNext(event.shiftKey ? -1 : 1) });
setUpTimeline(player);
setUpMachines(player);
setUpStory(player);
setUpControls(player);
setUpRecording(player);
player.addEventListener("moment", showDueMessages);
player.addEventListener("last-action", showDueMessages);

async function follow() {
  for (;;) {
    try {
      await readState();
    } catch {
      revision = 0;
      told = null;
      showHealth("error", "the viewer has stopped");
      await sleep(RETRY_MILLISECONDS);
    }
  }
}

follow();
