// One panel on the page: its title and legend, and what the mouse and the keyboard do to it.

import { drawChart } from "./chart.js";
import { clamp, html, marker, svg } from "./elements.js";
import { drawRing } from "./ring.js";

const REACH = 9; // pixels within which the pointer is on a point
const ARROWS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 };

function legendEntry({ kind, label, colour, opacity, fill, dashed, shape, hollow }) {
  const stroke = { stroke: colour, "stroke-width": 2, "stroke-dasharray": dashed ? "4 2" : null };
  let swatch = svg("path", { d: "M0 6h16", ...stroke });
  if (shape) {
    const open = hollow || shape === "cross";
    swatch = marker(shape, 8, 6, 3.5, { ...stroke, "stroke-width": 1.2, fill: open ? "none" : colour });
  } else if (fill || kind === "bars") {
    swatch = svg("rect", { width: 16, height: 10, y: 1, rx: 2, fill: colour, opacity: fill && fill + 0.1 });
  }
  return html("span", {}, svg("svg", { width: 16, height: 12, opacity }, swatch), label);
}

/** Give `parent` these children. Those that it has already stay, and need no new layout. */
function renew(parent, children) {
  const old = [...parent.children];
  if (old.length !== children.length) return parent.replaceChildren(...children);
  for (const [i, child] of children.entries()) {
    if (!child.isEqualNode(old[i])) old[i].replaceWith(child);
  }
}

export class Panel {
  /** `report` is told of each click and each move of a rake. */
  constructor(report) {
    this.report = report;
    this.id = `ao-${Math.random().toString(36).slice(2)}`;
    this.title = html("div", { class: "ao-title" });
    this.legend = html("div", { class: "ao-legend" });
    this.canvas = html("canvas");
    this.picture = svg("svg");
    this.tip = html("div", { class: "ao-tip", hidden: "" });
    this.spot = html("div", { class: "ao-spot", hidden: "" });
    this.stage = html("div", { class: "ao-stage" }, this.canvas, this.picture, this.spot, this.tip);
    this.element = html("div", { class: "ao-panel", role: "group" }, this.title, this.stage, this.legend);
    const listen = (type, act) => this.stage.addEventListener(type, (event) => act.call(this, event));
    listen("pointerdown", this.grab);
    listen("pointermove", this.move);
    listen("lostpointercapture", this.letGo);
    listen("pointerleave", this.leave);
    listen("focusout", this.leave);
    listen("focusin", this.focused);
    listen("click", this.click);
    listen("keydown", this.press);
  }

  draw(description, width) {
    const text = `${width} ${JSON.stringify(description)}`;
    if (text === this.lastDrawn) return;
    this.lastDrawn = text;
    const focus = this.picture.contains(document.activeElement) ? document.activeElement : null;
    const pointer = this.pointer;
    const draw = description.kind === "ring" ? drawRing : drawChart;
    this.drawn = draw(description, width, this.id, this.canvas);
    this.canvas.hidden = !description.marks.some((mark) => mark.kind === "surface");
    this.element.setAttribute("aria-label", description.title);
    if (this.title.textContent !== description.title) this.title.textContent = description.title;
    renew(this.legend, description.marks.filter((mark) => mark.label).map(legendEntry));
    this.picture.setAttribute("height", description.height);
    const parts = this.drawn.parts.filter(Boolean);
    // The Tab key stops once in a panel; the arrow keys go on from there.
    parts.map((part) => part.querySelector("[role=button]")).find(Boolean)?.setAttribute("tabindex", 0);
    renew(this.picture, parts);
    if (focus) this.find(focus.getAttribute("role"), focus.dataset.key)?.focus({ preventScroll: true });
    // Python's picture lags behind the hand, and must not pull the rake back.
    if (this.turning) this.turn(this.turning.key, this.turning.angle);
    else if (pointer) this.point(pointer);
  }

  find(role, key) {
    return [...this.picture.querySelectorAll(`[role=${role}]`)].find((each) => each.dataset.key === key);
  }

  place(event) {
    const box = this.stage.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  targetAt([x, y]) {
    const away = (target) => Math.hypot(target.x - x, target.y - y);
    const near = this.drawn.targets.filter((target) => away(target) < REACH);
    return near.sort((a, b) => away(a) - away(b))[0] ?? this.drawn.under(x, y);
  }

  tell(target) {
    this.tip.hidden = this.spot.hidden = !target;
    if (!target) return;
    this.tip.textContent = target.text;
    const [width, height] = [this.tip.offsetWidth, this.tip.offsetHeight];
    const left = clamp(target.x - width / 2, 0, Math.max(this.stage.clientWidth - width, 0));
    const top = target.y > height ? target.y - height - 12 : target.y + 18;
    this.tip.style.cssText = `left: ${left}px; top: ${top}px`;
    this.spot.style.cssText = `left: ${target.x}px; top: ${target.y}px`;
  }

  point(place) {
    this.pointer = place;
    const target = this.targetAt(place);
    this.stage.style.cursor = target?.key === undefined ? "" : "pointer";
    this.tell(target);
  }

  leave() {
    this.pointer = null;
    this.tell(null);
  }

  focused({ target }) {
    if (!target.matches("[role=button]:focus-visible")) return;
    this.tell(this.drawn.targets.find(({ key }) => String(key) === target.dataset.key));
  }

  turn(key, angle) {
    this.turning = { key, angle };
    this.lastDrawn = null;
    const handle = this.find("slider", key);
    if (!handle) return;
    handle.parentNode.style.rotate = `${angle}deg`;
    handle.setAttribute("aria-valuenow", angle);
  }

  /** Python has answered every move, so its picture is the truth again. */
  settle() {
    if (!this.dragging) this.turning = null;
  }

  grab(event) {
    if (!event.target.matches(".ao-handle") || event.button) return;
    this.dragging = event.target.dataset.key;
    this.stage.setPointerCapture(event.pointerId);
  }

  move(event) {
    const [x, y] = this.place(event);
    if (!this.dragging) return this.point([x, y]);
    const angle = Math.round(this.drawn.angleAt(x, y)) % 360;
    this.pointer = null;
    this.tell({ x, y, text: `${angle}°` });
    if (angle !== this.turning?.angle) this.moveRake(this.dragging, angle);
  }

  moveRake(key, angle) {
    this.turn(key, angle);
    this.report({ kind: "drag", key, theta: angle });
  }

  letGo() {
    this.dragging = null;
    this.tell(null);
    this.report({ kind: "release" });
  }

  click(event) {
    const key = this.targetAt(this.place(event))?.key;
    const onMarks = event.target !== this.stage && !event.target.matches(".ao-handle");
    if (onMarks && key !== undefined) this.report({ kind: "click", key: String(key) });
  }

  press(event) {
    const [{ target }, step] = [event, ARROWS[event.key]];
    if (step && target.matches(".ao-handle")) {
      const angle = Number(target.getAttribute("aria-valuenow")) + step * (event.shiftKey ? 10 : 1);
      this.moveRake(target.dataset.key, (Math.round(angle) + 360) % 360);
    } else if (step) {
      const all = [...this.picture.querySelectorAll("[role=button]")];
      all.at((all.indexOf(target) + step) % all.length)?.focus();
    } else if (["Enter", " "].includes(event.key) && target.matches("[role=button]")) {
      this.report({ kind: "click", key: target.dataset.key });
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
