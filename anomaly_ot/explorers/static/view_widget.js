// The view as a Jupyter widget: frames come from Python, and clicks and drags go back.

import { download, html } from "./elements.js";
import { View } from "./view.js";

async function render({ model, el }) {
  const channel = await model.widget_manager.get_model(model.get("channel_id"));
  // Python is sent one event at a time. While it works, a rake's newer angle replaces its older.
  const waiting = [];
  let unanswered = false;
  const sendNext = () => {
    unanswered = waiting.length > 0;
    if (unanswered) channel.send(waiting.shift());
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
  const showBusy = () => view.element.classList.toggle("ao-busy", unanswered || channel.get("busy"));
  const showFrame = () => {
    const rows = JSON.parse(channel.get("frame"));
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
  const listeners = { "change:frame": showFrame, "change:busy": showBusy, "msg:custom": hear };
  channel.on(listeners);
  showFrame();
  return () => {
    channel.off(listeners);
    view.close();
  };
}

export default { render };
