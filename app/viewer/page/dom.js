// @ts-check
// Making and filling elements. What comes from a script only ever becomes a text node.

/**
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [_kind]
 * @returns {Kind}
 */
export const byId = (id, _kind) => /** @type {Kind} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Leaves an equal text alone, which keeps a selection and spares the layout.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

/**
 * @param {HTMLElement} list a dl
 * @param {string[][]} rows each a term and its value
 */
export function setRows(list, rows) {
  while (list.children.length > 2 * rows.length) {
    list.lastElementChild?.remove();
  }
  while (list.children.length < 2 * rows.length) {
    list.append(make("dt"), make("dd"));
  }
  rows.flat().forEach((text, at) => setText(list.children[at], text));
}

/**
 * @param {Record<string, string>} values as `print` writes them
 * @returns {string[][]} with long decimals cut short
 */
export function valueRows(values) {
  const isNumeric = /^[-+\d.e, ()[\]]+$/;
  const shorten = (/** @type {string} */ number) => `${Number(Number(number).toFixed(3))}`;
  return Object.entries(values).map(([name, value]) => [
    name,
    isNumeric.test(value) ? value.replace(/-?\d+\.\d{4,}(e-\d+)?(?![\de])/g, shorten) : value,
  ]);
}

/** @type {(path: string) => string} */
export const fileName = (path) => path.slice(path.lastIndexOf("/") + 1);

/**
 * After a choice by the pointer the keys go back to the page. A choice by the keys keeps the focus.
 * @param {HTMLSelectElement} menu
 * @param {() => void} chosen
 */
export function onChoice(menu, chosen) {
  let isByPointer = false;
  menu.onpointerdown = () => (isByPointer = true);
  menu.onkeydown = menu.onblur = () => {
    isByPointer = false;
  };
  menu.onchange = () => {
    chosen();
    if (isByPointer) {
      menu.blur();
    }
  };
}

const TOAST_MILLISECONDS = 2500;
let toastTimer = 0;

/** @param {string} text shown over the picture for a moment; "" takes it away */
export function toast(text) {
  const element = byId("toast");
  setText(element, text);
  element.hidden = !text;
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => (element.hidden = true), TOAST_MILLISECONDS);
}
