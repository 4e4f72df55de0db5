// A table that sorts by any column, and whose rows are chosen by mouse or keyboard.

import { clamp, download, html } from "./elements.js";

const BATCH = 200; // more rows are laid out as the reader scrolls towards them
const ROW_CLASSES = { anomalous: "ao-alarm", suspect: "ao-suspect" };

async function render({ model: face, el }) {
  const model = await face.widget_manager.get_model(face.get("table_id"));
  const [head, body] = [html("tr"), html("tbody")];
  const table = html("table", { role: "grid", "aria-label": "Tests" }, html("thead", {}, head), body);
  // The attribute stops JupyterLab from taking the arrow keys to move between cells.
  const scroller = html("div", { class: "ao-scroller", "data-lm-suppress-shortcuts": "true" }, table);
  const status = html("span", { role: "status" });
  let [order, sorted] = [[], null];

  const chosenPlace = () => {
    const { rows } = model.get("content");
    return order.findIndex((row) => rows[row][0] === model.get("chosen"));
  };
  const choose = (place) => {
    const row = order[clamp(place, 0, order.length - 1)];
    model.set("chosen", model.get("content").rows[row][0]);
    model.save_changes();
    body.children[chosenPlace()].focus();
  };
  const layOut = (count) => {
    const { rows, verdicts } = model.get("content");
    for (const row of order.slice(body.children.length, count)) {
      const cells = rows[row].map((text) => html("td", { title: text }, text));
      body.append(html("tr", { class: ROW_CLASSES[verdicts[row]] ?? null, tabindex: -1 }, cells));
    }
  };
  const showChosen = () => {
    const place = chosenPlace();
    layOut(Math.max(place + 1, BATCH));
    for (const [i, row] of [...body.children].entries()) {
      row.ariaSelected = i === place;
      row.tabIndex = i === Math.max(place, 0) ? 0 : -1;
    }
    return body.children[place];
  };
  const reveal = (row) => {
    if (!row) return;
    const least = row.offsetTop + row.offsetHeight - scroller.clientHeight;
    scroller.scrollTop = clamp(scroller.scrollTop, least, row.offsetTop - head.offsetHeight);
  };
  const showRows = () => {
    const { rows = [], ranks } = model.get("content");
    order = [...rows.keys()];
    if (sorted) {
      const { column, sign } = sorted;
      order.sort((a, b) => sign * (ranks[a][column] - ranks[b][column]));
    }
    for (const [column, cell] of [...head.children].entries()) {
      const way = sorted?.sign > 0 ? "ascending" : "descending";
      cell.ariaSort = sorted?.column === column ? way : null;
    }
    body.replaceChildren();
    scroller.scrollTop = 0;
    if (rows.length) showChosen();
  };
  const heading = (text, column) => {
    const button = html("button", { type: "button" }, text);
    button.addEventListener("click", () => {
      sorted = { column, sign: sorted?.column === column ? -sorted.sign : 1 };
      showRows();
    });
    return html("th", { scope: "col" }, button);
  };
  const showContent = () => {
    head.replaceChildren(...(model.get("content").headings ?? []).map(heading));
    if (sorted?.column >= head.children.length) sorted = null;
    showRows();
  };
  const saver = (file) => {
    const button = html("button", { type: "button" }, `Save ${file}`);
    button.addEventListener("click", () => {
      status.textContent = "Working…";
      model.send({ file });
    });
    return button;
  };

  body.addEventListener("click", ({ target }) => choose(target.closest("tr").sectionRowIndex));
  body.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 }[event.key];
    if (!step) return;
    event.preventDefault();
    choose(chosenPlace() + step);
  });
  scroller.addEventListener("scroll", () => {
    const nearEnd = scroller.scrollTop + 2 * scroller.clientHeight > scroller.scrollHeight;
    if (nearEnd) layOut(body.children.length + BATCH);
  });
  const listeners = {
    "change:content": showContent,
    "change:chosen": () => reveal(showChosen()),
    "msg:custom": ({ file, error }, buffers) => {
      if (!status.textContent) return; // another view of this widget asked
      status.textContent = error ?? "";
      if (file) download(file, buffers[0]);
    },
  };
  const tools = html("div", { class: "ao-tools" }, status, model.get("savable").map(saver));
  el.append(html("div", { class: "ao-table" }, scroller, tools));
  model.on(listeners);
  showContent();
  return () => model.off(listeners);
}

export default { render };
