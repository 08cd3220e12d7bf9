// The options that a load's warning or error advises, as in "set null=NULL&types=,money".

import { html } from "../page/dom.js";

const advisedOptions = /(?<=\bset )([a-z_]+=[^\s;]+)/;

/**
 * Returns a message in which each piece of advice is a button.
 * @param {string} message
 * @param {(options: URLSearchParams) => void} follow
 */
export function withAdviceButtons(message, follow) {
  return message.split(advisedOptions).map((piece, i) => (i % 2 === 0 ? piece : html("button", {
    type: "button", class: "link advice", title: "Put this into the options below", onclick: () => follow(new URLSearchParams(piece)),
  }, piece)));
}

/**
 * Puts options into the fields of the same names. Repeated values add lines to what a field has.
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} options
 */
export function fillOptions(form, options) {
  for (const [name, value] of options) {
    const field = form.elements.namedItem(name);
    if (field instanceof HTMLTextAreaElement) {
      field.value = [...new Set([...field.value.split("\n"), value])].filter(Boolean).join("\n");
    } else if (field instanceof HTMLSelectElement) {
      if (![...field.options].some((option) => option.value === value)) field.add(new Option(value));
      field.value = value;
    } else if (field instanceof HTMLInputElement) {
      field.value = value;
    }
  }
}
