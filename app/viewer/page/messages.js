// @ts-check
// Errors and warnings, over the last good picture.
import { byId, fileName, make, setText } from "./dom.js";

/** @import {Message} from "./api.js" */

/** @type {(level: "good" | "warning" | "error", text: string) => void} */
export function showHealth(level, text) {
  byId("health").dataset.level = level;
  setText(byId("health"), text);
}

/** @param {Message} message */
function makeMessage({ severity, message, file, line, formatted }) {
  const [first, ...rest] = message.split("\n");
  const source = file ? formatted.trimEnd().split("\n").slice(1 + rest.length) : [];
  const quoted = [...rest, ...source].join("\n");
  const place = make("b", { title: file ?? "" }, file ? `${fileName(file)}:${line}` : severity);
  return make("div", { className: severity }, place, first, ...(quoted ? [make("pre", {}, quoted)] : []));
}

let shown = "";

/** @param {Message[]} messages */
export function showMessages(messages) {
  const count = (/** @type {string} */ severity) => messages.filter((each) => each.severity === severity).length;
  const level = count("error") ? "error" : count("warning") ? "warning" : "good";
  showHealth(level, level === "good" ? "live" : `${count(level)} ${level}${count(level) > 1 ? "s" : ""}`);

  // Those that have been put away stay away until they change.
  const text = messages.map(({ formatted }) => formatted).join();
  if (text === shown) {
    return;
  }
  shown = text;
  const panel = byId("messages");
  const close = make("button", { ariaLabel: "Close", onclick: () => (panel.hidden = true) }, "×");
  panel.replaceChildren(...messages.map(makeMessage), close);
  panel.hidden = !messages.length;
  for (const quote of panel.querySelectorAll("pre")) {
    const lines = (quote.textContent ?? "").split("\n");
    const caretShare = (lines.at(-1)?.indexOf("^") ?? 0) / Math.max(...lines.map(({ length }) => length));
    quote.scrollLeft = caretShare * quote.scrollWidth - quote.clientWidth / 2;
  }
  byId("health").onclick = () => (panel.hidden = !messages.length);
}
