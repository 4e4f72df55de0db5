// A figure on a page with no Python: every frame was computed when the page was built.

import { html } from "./elements.js";
import { makeSlider } from "./slider.js";
import { View } from "./view.js";

async function inflate(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function animate(figure) {
  const packed = figure.dataset.frames;
  delete figure.dataset.frames; // each figure brings this script, and the first serves them all
  const { sliders, frames, marks } = await inflate(packed);
  const [view, says] = [new View(), html("p", { class: "ao-says", "aria-live": "polite" })];
  const controls = sliders.map(({ texts, start }) => {
    const slider = makeSlider();
    Object.assign(slider.input, { min: 0, max: texts.length - 1, value: start });
    return slider;
  });
  const update = () => {
    let index = 0;
    for (const [i, { input, show }] of controls.entries()) {
      index = index * sliders[i].texts.length + input.valueAsNumber;
      input.setAttribute("aria-label", sliders[i].label);
      show(sliders[i].label, sliders[i].texts[input.value]);
    }
    const { panels, text } = frames[index];
    says.textContent = text;
    view.show([panels.map((panel) => ({ ...panel, marks: panel.marks.map((i) => marks[i]) }))]);
  };
  const row = html("div", { class: "ao-sliders" }, controls.map(({ element }) => element));
  row.addEventListener("input", update);
  figure.replaceChildren(row, view.element, says);
  update();
}

for (const figure of document.querySelectorAll(".ao-movable[data-frames]")) animate(figure);
