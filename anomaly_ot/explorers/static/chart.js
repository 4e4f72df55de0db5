// An x-y panel. Python has chosen the limits and ticks, and placed every point along its axes.

import { BAR_HEIGHT, STEPS, choosable, clamp, colourBar, html, marker } from "./elements.js";
import { palette, reading, shade, svg, unpack } from "./elements.js";

function plotArea(chart, width) {
  const longest = Math.max(1, ...chart.y.ticks.map(([, text]) => text.length));
  let left = 10 + 6.3 * longest + (chart.y.label ? 18 : 0);
  let across = Math.max(width - left - 14, 10);
  let up = chart.height - 26 - (chart.x.label ? 16 : 0) - (chart.scale ? BAR_HEIGHT : 0);
  if (chart.equal) {
    const aspect = Math.abs((chart.x.high - chart.x.low) / (chart.y.high - chart.y.low));
    up = Math.min(up, across / aspect);
    left += (across - up * aspect) / 2;
    across = up * aspect;
  }
  const bottom = 6 + up;
  const xs = (packed) => unpack(packed, left, across / STEPS);
  const ys = (packed) => unpack(packed, bottom, -up / STEPS);
  const valueAt = ({ low, high, log }, share) => {
    const value = low + share * (high - low);
    return log ? 10 ** value : value;
  };
  const readX = (x) => reading(valueAt(chart.x, (x - left) / across), chart.x);
  const readY = (y) => reading(valueAt(chart.y, (bottom - y) / up), chart.y);
  return { left, across, up, bottom, top: 6, xs, ys, readX, readY };
}

function chartAxes(chart, { left, across, up, bottom }) {
  const xTicks = chart.x.ticks.map(([share, text]) => {
    const x = left + share * across;
    return [
      svg("path", { class: "ao-axis", d: `M${x} ${bottom}v4` }),
      svg("text", { class: "ao-tick", x, y: bottom + 16 }, text),
    ];
  });
  const yTicks = chart.y.ticks.map(([share, text]) => {
    const y = bottom - share * up;
    return [
      svg("path", { class: "ao-grid", d: `M${left} ${y}h${across}` }),
      svg("text", { class: "ao-tick", x: left - 6, y: y + 4, "text-anchor": "end" }, text),
    ];
  });
  const longest = Math.max(1, ...chart.y.ticks.map(([, text]) => text.length));
  const upright = `translate(${left - 6.3 * longest - 15} ${bottom - up / 2})rotate(-90)`;
  return svg(
    "g",
    { "text-anchor": "middle" },
    xTicks.flat(),
    yTicks.flat(),
    svg("path", { class: "ao-axis", d: `M${left} ${bottom}h${across}` }),
    svg("text", { class: "ao-label", x: left + across / 2, y: bottom + 32 }, chart.x.label),
    svg("text", { class: "ao-label", transform: upright }, chart.y.label),
  );
}

function drawPath(mark, area, found) {
  const [x, y] = [area.xs(mark.x), area.ys(mark.y)];
  let [d, pen] = ["", "M"];
  for (let i = 0; i < x.length; i++) {
    const gap = Number.isNaN(x[i] + y[i]);
    if (!gap) d += `${pen}${x[i].toFixed(1)} ${y[i].toFixed(1)}`;
    pen = gap ? "M" : "L";
  }
  if (mark.traced) found.lines.push({ x, y, label: mark.label });
  return svg("path", {
    class: "ao-path",
    d: mark.closed && d ? `${d}z` : d,
    fill: mark.fill ? mark.colour : "none",
    "fill-opacity": mark.fill,
    stroke: mark.colour,
    "stroke-width": mark.width,
    "stroke-dasharray": mark.dashed ? "5 4" : null,
  });
}

function drawPoints(mark, area, found) {
  const [xs, ys] = [area.xs(mark.x), area.ys(mark.y)];
  const [lows, highs] = mark.low ? [area.ys(mark.low), area.ys(mark.high)] : [];
  const solid = !mark.hollow && mark.shape !== "cross";
  const parts = [...xs].flatMap((x, i) => {
    const y = ys[i];
    if (Number.isNaN(x + y)) return [];
    const text = mark.hover?.[i] ?? `${mark.label}\n${area.readX(x)}, ${area.readY(y)}`.trim();
    const key = mark.keys?.[i];
    const onRight = x > area.left + 0.8 * area.across;
    const beside = { x: x + (mark.size + 4) * (onRight ? -1 : 1), y: y + 4 };
    found.targets.push({ x, y, text, key });
    return [
      lows?.[i] > highs?.[i] && svg("path", { d: `M${x} ${lows[i]}V${highs[i]}`, stroke: mark.colour }),
      marker(mark.shape, x, y, mark.size, {
        class: solid ? "ao-point" : null,
        fill: solid ? mark.colour : "none",
        stroke: solid ? null : mark.colour,
        ...choosable(key, text),
      }),
      mark.names?.[i] &&
        svg("text", { class: "ao-name", ...beside, "text-anchor": onRight ? "end" : null }, mark.names[i]),
    ];
  });
  return svg("g", { "stroke-width": 1.4 }, parts);
}

function drawBars(mark, area, found) {
  const [lefts, rights] = [area.xs(mark.left), area.xs(mark.right)];
  const [tops, [base]] = [area.ys(mark.y), area.ys(mark.base)];
  const bars = [...tops].map((top, i) => {
    if (Number.isNaN(top + lefts[i])) return null;
    const [x, width] = [Math.min(lefts[i], rights[i]), Math.abs(rights[i] - lefts[i])];
    const text = mark.hover?.[i] ?? `${area.readX(x + width / 2)}: ${area.readY(top)}`;
    const key = mark.keys?.[i];
    found.columns.push({ x: x + width / 2, y: Math.max(top, area.top), reach: width / 2, text, key });
    const box = { x, width, y: Math.min(top, base), height: Math.abs(top - base) };
    return svg("rect", { ...box, rx: 1.5, ...choosable(key, text) });
  });
  return svg("g", { class: "ao-bars", fill: mark.colour }, bars);
}

function drawMatrix(mark, area, found, { scale }) {
  const values = unpack(mark.values, mark.values.low, mark.values.step);
  const [rows, columns] = mark.shape;
  const [picture, table] = [new ImageData(columns, rows), palette(scale)];
  values.forEach((value, i) => {
    const start = shade(value, scale);
    if (!Number.isNaN(value)) picture.data.set([...table.subarray(start, start + 3), 255], 4 * i);
  });
  const canvas = html("canvas", { width: columns, height: rows });
  canvas.getContext("2d").putImageData(picture, 0, 0);
  const [[left, right], [bottom, top]] = [area.xs(mark.x), area.ys(mark.y)];
  found.cell = (x, y) => {
    const row = clamp(Math.floor((rows * (y - top)) / (bottom - top)), 0, rows - 1);
    const column = clamp(Math.floor((columns * (x - left)) / (right - left)), 0, columns - 1);
    const value = values[row * columns + column];
    const centre = {
      x: left + ((column + 0.5) * (right - left)) / columns,
      y: top + ((row + 0.5) * (bottom - top)) / rows,
    };
    const where = `${area.readX(centre.x)}, ${area.readY(centre.y)}`.replace(/\.0+\b/g, "");
    return Number.isNaN(value) ? null : { ...centre, text: `${where}\n${scale.name} ${reading(value, scale)}` };
  };
  return svg("image", {
    href: canvas.toDataURL(),
    width: 1,
    height: 1,
    preserveAspectRatio: "none",
    transform: `translate(${left} ${top})scale(${right - left} ${bottom - top})`,
  });
}

const CHART_MARKS = {
  path: drawPath,
  points: drawPoints,
  bars: drawBars,
  matrix: drawMatrix,
};

/** The value of each named line, at its point nearest to `x`. */
function trace(lines, area, x) {
  const points = lines.map((line) => {
    const away = line.x.map((each, i) => (Number.isNaN(each + line.y[i]) ? 1e9 : Math.abs(each - x)));
    const i = away.reduce((best, each, j) => (each < away[best] ? j : best), 0);
    return { x: line.x[i], y: line.y[i], label: line.label, away: away[i] };
  });
  const near = points.filter(({ away }) => away < 30);
  if (!near.length) return null;
  const values = near.map(({ y, label }) => `${label} ${area.readY(y)}`.trim());
  return { ...near[0], text: [area.readX(near[0].x), ...values].join("\n") };
}

/** Returns the chart's `parts`, the `targets` to point at, and what lies `under` other places. */
export function drawChart(chart, width, id) {
  const area = plotArea(chart, width);
  const found = { targets: [], columns: [], lines: [], cell: null };
  const marks = chart.marks.map((mark) =>
    svg("g", { opacity: mark.opacity }, CHART_MARKS[mark.kind](mark, area, found, chart)),
  );
  // An inner <svg> clips its marks, and needs no id that another figure might share.
  const box = { x: area.left - 5, y: area.top - 5, width: area.across + 10, height: area.up + 10 };
  const parts = [
    chartAxes(chart, area),
    svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, marks),
    chart.scale &&
      colourBar(chart.scale, id, area.left + area.across / 2, chart.height - 38, Math.min(area.across, 200)),
  ];
  const under = (x, y) => {
    if (x < area.left || x > area.left + area.across || y < area.top || y > area.bottom) return null;
    const column = found.columns.find((bar) => Math.abs(bar.x - x) <= bar.reach);
    return column ?? found.cell?.(x, y) ?? trace(found.lines, area, x);
  };
  return { parts, under, targets: [...found.targets, ...found.columns] };
}
