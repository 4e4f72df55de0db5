// The slider as a Jupyter widget. It reports all through a drag, and says when it is let go.

import { makeSlider } from "./slider.js";

/** A number in a format such as ".2f", ".3g" or ".0%". */
function formatted(value, format) {
  const [, digits = 0, style] = format.match(/(?:\.(\d+))?~?(.)$/);
  if (style === "%") return `${(100 * value).toFixed(digits)}%`;
  if (style !== "g") return value.toFixed(digits);
  const rounded = Number(value.toPrecision(digits || 3));
  return rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

function render({ model, el }) {
  const { element, input, show } = makeSlider();
  const base = model.get("base"); // of a logarithmic slider, whose limits are exponents
  const update = () => {
    const value = model.get("value");
    for (const name of ["min", "max", "step", "disabled"]) input[name] = model.get(name);
    input.value = base ? Math.log(value) / Math.log(base) : value;
    input.setAttribute("aria-label", model.get("description") || model.get("tooltip") || "");
    const units = model.get("units").replace(/^(?!°$)/, " ");
    element.lastChild.classList.toggle("ao-units", units !== " ");
    const number = `${formatted(value, model.get("readout_format"))}${units}`.trimEnd();
    show(model.get("description"), model.get("texts")[value] ?? number);
  };
  // ipywidgets keeps one message in flight and merges those behind it, so a fast drag never queues.
  const send = (name, value) => {
    model.set(name, value);
    model.save_changes();
  };
  input.addEventListener("input", () => {
    send("value", base ? base ** input.valueAsNumber : input.valueAsNumber);
  });
  for (const type of ["pointerdown", "keydown"]) {
    input.addEventListener(type, () => model.set("held", true));
  }
  for (const type of ["pointerup", "pointercancel", "keyup", "blur"]) {
    input.addEventListener(type, () => send("held", false));
  }
  const shown = ["value", "min", "max", "step", "disabled", "description", "units", "readout_format"];
  for (const name of [...shown, "texts", "tooltip"]) model.on(`change:${name}`, update);
  update();
  el.append(element);
}

export default { render };
