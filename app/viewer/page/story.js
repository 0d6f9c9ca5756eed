// @ts-check
// The steps of a counterexample from `tookima verify`. The viewer counts step 0 as action 1.
import { byId, make, setText } from "./dom.js";

/** @import {Player} from "./player.js" */

/** @param {Player} player */
export function setUpStory(player) {
  const list = byId("story");
  player.addEventListener("run", () => {
    const story = player.run?.story;
    byId("story-panel").hidden = !story;
    setText(byId("finding"), story?.finding ?? "");
    list.replaceChildren(
      ...(story?.steps ?? []).map((text, step) =>
        make("li", {}, make("button", { onclick: () => player.goTo({ action: step + 1 }) }, text)),
      ),
    );
  });
  player.addEventListener("moment", () => {
    const items = [...list.querySelectorAll("li")];
    const now = Math.min(player.moment?.actions ?? 0, items.length) - 1;
    if (now >= 0 && !items[now].matches(".now")) {
      items.forEach((item, step) => (item.className = step === now ? "now" : step < now ? "done" : ""));
      list.scrollTo(0, items[now].offsetTop - list.clientHeight / 2);
    }
  });
}
