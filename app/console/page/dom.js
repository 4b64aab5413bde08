// @ts-check
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
/** Makes and finds elements. Text only ever goes in as text, and the page's policy enforces that. */

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function typed(id, type) {
  const element = document.getElementById(id);
  if (element instanceof type) return element;
  throw new Error(`The page has no ${type.name} named ${id}`);
}

/** @param {string} id */
export function byId(id) {
  return typed(id, HTMLElement);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
export function shape(tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return element;
}

/**
 * Leaves the same text alone, so that a selection stays and a screen reader does not repeat it.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {HTMLElement} element
 * @param {Record<string, number>} lengths in pixels
 */
export function place(element, lengths) {
  for (const [name, value] of Object.entries(lengths)) {
    element.style.setProperty(name, `${value}px`);
  }
}

let messageTimer = 0;

/**
 * Shows a message for a while, or until it is clicked.
 * @param {string} text
 * @param {"good" | "warn" | "bad"} tone
 */
export function tell(text, tone) {
  const message = Object.assign(byId("message"), { textContent: text, hidden: false });
  message.dataset.tone = tone;
  const hide = message.onclick = () => message.hidden = true;
  clearTimeout(messageTimer);
  messageTimer = Number(setTimeout(hide, tone === "good" ? 3000 : 15_000));
}

/**
 * Asks before doing what cannot be taken back.
 * @param {string} question
 * @param {string} yes the words on the button
 * @returns {Promise<boolean>}
 */
export function ask(question, yes) {
  const dialog = typed("question", HTMLDialogElement);
  setText(byId("question-text"), question);
  setText(byId("question-yes"), yes);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.onclose = () => resolve(dialog.returnValue === "yes"));
}
