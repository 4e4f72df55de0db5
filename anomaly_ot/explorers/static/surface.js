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
  const down = row - (row | 0);
  const along = column - (column | 0);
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
  const [field, picture] = [new Float64Array(size * size), new ImageData(size, size)];
  pixelMaps.set(canvas, { key, rows, columns, cover, field, picture });
  canvas.width = canvas.height = size;
  return pixelMaps.get(canvas);
}

/** Fill a canvas of `size` pixels a side, with a faint contour at each of the scale's intervals. */
export function paint(canvas, mesh, values, scale, hub, size) {
  const { rows, columns, cover, field, picture } = pixelMap(canvas, mesh, hub, size);
  const { low, high, interval } = scale;
  const table = palette(scale);
  const pixels = picture.data;
  const width = mesh.theta.length;
  for (let i = 0; i < field.length; i++) {
    if (cover[i] >= 0) field[i] = interpolate(values, width, rows[i], columns[i]) / interval;
  }
  for (let i = 0; i < field.length; i++) {
    if (cover[i] <= 0) continue;
    const level = field[i];
    const dx = field[i + 1] - level;
    const dy = field[Math.min(i + size, field.length - 1)] - level;
    const pixelsAway = Math.abs(level - Math.round(level)) / Math.sqrt(dx * dx + dy * dy);
    const value = level * interval;
    const light = pixelsAway < 1 && value > low && value < high ? 0.78 + 0.22 * pixelsAway : 1;
    const start = Number.isNaN(level) ? 0 : shade(value, scale);
    pixels[4 * i] = table[start] * light;
    pixels[4 * i + 1] = table[start + 1] * light;
    pixels[4 * i + 2] = table[start + 2] * light;
    pixels[4 * i + 3] = Number.isNaN(level) ? 0 : cover[i];
  }
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(picture, 0, 0);
}
