// A labelled slider on the browser's own range input, which the keyboard already works.

import { html } from "./elements.js";

export function makeSlider() {
  const [name, readout] = [html("span"), html("output", { "aria-hidden": "true" })];
  const input = html("input", { type: "range", "data-lm-suppress-shortcuts": "true" });
  const show = (label, text) => {
    name.textContent = label;
    readout.textContent = text;
    input.setAttribute("aria-valuetext", text);
    input.style.setProperty("--filled", `${(100 * (input.value - input.min)) / (input.max - input.min)}%`);
  };
  return { element: html("label", { class: "ao-slider" }, name, input, readout), input, show };
}
