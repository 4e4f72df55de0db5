// The view as a Jupyter widget: frames come from Python, and clicks and drags go back.

import { html } from "./elements.js";
import { View } from "./view.js";

function download(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function render({ model, el }) {
  // Python is sent one event at a time. While it works, a rake's newer angle replaces its older.
  const waiting = [];
  let unanswered = false;
  const sendNext = () => {
    unanswered = waiting.length > 0;
    if (unanswered) model.send(waiting.shift());
    else view.settle();
    showBusy();
  };
  const report = (event) => {
    const last = waiting.at(-1);
    if (event.kind === "drag" && last?.kind === "drag" && last.key === event.key) waiting.pop();
    waiting.push(event);
    if (!unanswered) sendNext();
  };

  const view = new View(report);
  const saver = (key, title) => {
    const button = html("button", { type: "button", title }, `Save ${key.toUpperCase()}`);
    button.addEventListener("click", () => report({ kind: "save", key }));
    return button;
  };
  const tools = html(
    "div",
    { class: "ao-tools" },
    html("span", { class: "ao-working", role: "status" }, "Working…"),
    saver("png", "Save this picture"),
    saver("csv", "Save the numbers behind this picture"),
  );
  const showBusy = () => view.element.classList.toggle("ao-busy", unanswered || model.get("busy"));
  const showFrame = () => {
    const rows = JSON.parse(model.get("frame"));
    view.element.classList.toggle("ao-empty", !rows.length);
    view.element.classList.remove("ao-busy"); // the wait for the next frame starts now
    view.show(rows);
    showBusy();
  };
  const hear = (message, buffers) => {
    if (!unanswered) return; // another view of this widget asked
    if (message.file) download(message.file, buffers[0]);
    sendNext();
  };

  view.element.append(tools);
  el.append(view.element);
  model.on("change:frame", showFrame);
  model.on("change:busy", showBusy);
  model.on("msg:custom", hear);
  showFrame();
  return () => view.close();
}

export default { render };
