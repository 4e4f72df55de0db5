// Rows of panels, which keep their elements from one frame to the next.

import { html } from "./elements.js";
import { Panel } from "./panel.js";

export class View {
  constructor(report = () => {}) {
    this.report = report;
    this.rows = [];
    this.panels = [];
    this.count = 0;
    this.body = html("div");
    // The attribute stops JupyterLab from taking the arrow keys to move between cells.
    const attributes = { class: "ao-view", "data-lm-suppress-shortcuts": "true" };
    this.element = html("div", attributes, this.body);
    this.watcher = new ResizeObserver(() => {
      if (this.body.clientWidth !== this.width) requestAnimationFrame(() => this.draw());
    });
    this.watcher.observe(this.body);
  }

  show(rows) {
    if (rows.map((row) => row.length).join() !== this.rows.map((row) => row.length).join()) {
      const spare = this.panels.flat();
      const focus = this.body.contains(document.activeElement) ? document.activeElement : null;
      this.panels = rows.map((row) => row.map(() => spare.shift() ?? new Panel(this.report)));
      const rowOf = (panels) => html("div", { class: "ao-row" }, panels.map((panel) => panel.element));
      this.body.replaceChildren(...this.panels.map(rowOf));
      focus?.focus({ preventScroll: true });
    }
    this.rows = rows;
    this.draw();
  }

  draw() {
    this.width = this.body.clientWidth;
    if (!this.width) return; // hidden: the watcher draws it when it appears
    const [panels, descriptions] = [this.panels.flat(), this.rows.flat()];
    for (const [i, { element }] of panels.entries()) element.style.flexGrow = descriptions[i].width;
    const widths = panels.map(({ element }) => element.clientWidth);
    for (const [i, panel] of panels.entries()) panel.draw(descriptions[i], widths[i]);
    this.element.dataset.frame = ++this.count;
  }

  settle() {
    const held = this.panels.flat().filter((panel) => panel.turning && !panel.dragging);
    for (const panel of held) panel.settle();
    if (held.length) this.draw();
  }

  close() {
    this.watcher.disconnect();
  }
}
