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

async function render({ model, el }) {
  const channel = await model.widget_manager.get_model(model.get("channel_id"));
  const { element, input, show } = makeSlider();
  const update = () => {
    const [value, look] = [channel.get("value"), channel.get("look")];
    for (const name of ["min", "max", "step", "disabled"]) input[name] = look[name];
    // The limits of a logarithmic slider are exponents of its base.
    input.value = look.base ? Math.log(value) / Math.log(look.base) : value;
    input.setAttribute("aria-label", look.description || look.tooltip || "");
    element.lastChild.classList.toggle("ao-units", look.units !== "");
    const number = `${formatted(value, look.readout_format)}${look.units === "°" ? "" : " "}${look.units}`;
    show(look.description, look.texts[value] ?? number.trimEnd());
  };
  // ipywidgets keeps one message in flight and merges those behind it, so a fast drag never queues.
  const send = (name, value) => {
    channel.set(name, value);
    channel.save_changes();
  };
  input.addEventListener("input", () => {
    const { base } = channel.get("look");
    send("value", base ? base ** input.valueAsNumber : input.valueAsNumber);
  });
  for (const type of ["pointerdown", "keydown"]) {
    input.addEventListener(type, () => channel.set("held", true));
  }
  for (const type of ["pointerup", "pointercancel", "keyup", "blur"]) {
    input.addEventListener(type, () => send("held", false));
  }
  channel.on("change:value change:look", update);
  update();
  el.append(element);
  return () => channel.off("change:value change:look", update);
}

export default { render };
