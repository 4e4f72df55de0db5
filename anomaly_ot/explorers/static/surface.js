// Colours a ring, pixel by pixel, from values on a mesh of spans and angles.

import { clamp, palette, shade } from "./elements.js";

/** The fractional index of `value` among ascending `nodes`. */
function indexAmong(nodes, value) {
  let [low, high] = [0, nodes.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (nodes[middle] > value) high = middle;
    else low = middle;
  }
  return low + clamp((value - nodes[low]) / (nodes[high] - nodes[low]), 0, 0.9999);
}

/** The row and column of the mesh at a span and an angle. Python has closed the mesh's seam. */
export function meshPlace({ r, theta }, span, angle) {
  return [indexAmong(r, span), indexAmong(theta, angle < theta[0] ? angle + 360 : angle)];
}

export function interpolate(values, columns, row, column) {
  const [down, along] = [row - (row | 0), column - (column | 0)];
  const i = (row | 0) * columns + (column | 0);
  const inner = values[i] + along * (values[i + 1] - values[i]);
  const outer = values[i + columns] + along * (values[i + columns + 1] - values[i + columns]);
  return inner + down * (outer - inner);
}

/** The span and the angle, clockwise from the top, of a point measured in casing radii. */
export function polar(x, y, hub) {
  const angle = ((Math.atan2(x, -y) * 180) / Math.PI + 360) % 360;
  return [(Math.sqrt(x * x + y * y) - hub) / (1 - hub), angle];
}

const pixelMaps = new WeakMap();

/** Where each pixel falls on the mesh. It changes far less often than the values, so it is kept. */
function pixelMap(canvas, mesh, hub, size) {
  const key = JSON.stringify([size, hub, mesh.r, mesh.theta]);
  if (pixelMaps.get(canvas)?.key === key) return pixelMaps.get(canvas);
  const [rows, columns, cover] = [0, 0, 0].map(() => new Float32Array(size * size));
  const radius = size / 2;
  for (let i = 0; i < size * size; i++) {
    const [x, y] = [(i % size) + 0.5 - radius, Math.floor(i / size) + 0.5 - radius];
    const [span, angle] = polar(x / radius, y / radius, hub);
    const fromWall = Math.min(hub ? span : 1, 1 - span) * (1 - hub) * radius;
    cover[i] = fromWall < -2 ? -1 : 255 * clamp(fromWall + 0.5, 0, 1);
    if (cover[i] >= 0) [rows[i], columns[i]] = meshPlace(mesh, span, angle);
  }
  const [field, picture] = [new Float32Array(size * size), new ImageData(size, size)];
  pixelMaps.set(canvas, { key, rows, columns, cover, field, picture });
  canvas.width = canvas.height = size;
  return pixelMaps.get(canvas);
}

/** Fill a canvas of `size` pixels a side, with a faint contour at each of the scale's intervals. */
export function paint(canvas, mesh, values, scale, hub, size) {
  const { rows, columns, cover, field, picture } = pixelMap(canvas, mesh, hub, size);
  const [table, pixels, width] = [palette(scale), picture.data, mesh.theta.length];
  const [origin, perContour] = [Math.floor(scale.low / scale.interval), 1 / scale.interval];
  for (let i = 0; i < field.length; i++) {
    if (cover[i] >= 0) field[i] = interpolate(values, width, rows[i], columns[i]) * perContour - origin;
  }
  const ends = { low: scale.low * perContour - origin, high: scale.high * perContour - origin };
  for (let i = 0; i < field.length; i++) {
    if (cover[i] <= 0) continue;
    const level = field[i];
    const [dx, dy] = [field[i + 1] - level, field[i + size] - level];
    const pixelsAway = Math.abs(level - Math.round(level)) / Math.sqrt(dx * dx + dy * dy);
    const ink = pixelsAway < 1 && level > ends.low && level < ends.high ? 0.22 * (1 - pixelsAway) : 0;
    const start = shade(level, ends);
    for (let c = 0; c < 3; c++) pixels[4 * i + c] = table[start + c] * (1 - ink);
    pixels[4 * i + 3] = Number.isNaN(level) ? 0 : cover[i];
  }
  canvas.getContext("2d").putImageData(picture, 0, 0);
}
