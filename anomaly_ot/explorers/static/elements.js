// What every drawing needs: elements, the numbers that Python packed, and colours.

/** Python gives each position as a whole number of these parts of its axis. */
export const STEPS = 4000;

function filled(element, attributes, children) {
  for (const name in attributes) {
    if (attributes[name] !== null && attributes[name] !== undefined) {
      element.setAttribute(name, attributes[name]);
    }
  }
  // `append` makes a text node of a string, so nobody's name can become markup.
  if (children.length) element.append(...children.flat().filter(Boolean));
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The inverse of `pack` in frames.py. A gap becomes NaN. */
export function unpack({ bends, gaps }, low = 0, step = 1) {
  const values = new Float64Array(bends.length);
  let [slope, level] = [0, 0];
  for (let i = 0; i < bends.length; i++) {
    slope += bends[i];
    level += slope;
    values[i] = low + step * level;
  }
  for (const gap of gaps) values[gap] = Number.NaN;
  return values;
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** A number with the digits and units of its axis or colour scale. */
export function reading(value, { digits, units, log }) {
  const number = log || digits > 8 ? value.toPrecision(4) : value.toFixed(digits).replace(/^-(?=[0.]+$)/, "");
  return `${number}${units === "°" ? "" : " "}${units}`.trimEnd();
}

/** A scale's colours as 256 triples of red, green and blue. */
export function palette({ colours }) {
  const key = colours.join();
  if (!palettes.has(key)) palettes.set(key, blendColours(colours));
  return palettes.get(key);
}

const palettes = new Map();

function blendColours(colours) {
  const stops = colours.map((hex) => [1, 3, 5].map((i) => Number.parseInt(hex.slice(i, i + 2), 16)));
  const table = new Uint8ClampedArray(768);
  for (let i = 0; i < 256; i++) {
    const place = (i / 255) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    for (let c = 0; c < 3; c++) {
      table[3 * i + c] = stops[below][c] + (place - below) * (stops[below + 1][c] - stops[below][c]);
    }
  }
  return table;
}

/** Where a value's colour starts in its scale's palette. */
export function shade(value, { low, high }) {
  return 3 * Math.round(255 * clamp((value - low) / (high - low), 0, 1));
}

export const BAR_HEIGHT = 44;

/** A colour bar, with an arrowhead at an end that the values run past. `id` is unique. */
export function colourBar(scale, id, centre, top, width) {
  const left = centre - width / 2;
  const stops = scale.colours.map((colour, i) =>
    svg("stop", { offset: i / (scale.colours.length - 1), "stop-color": colour }),
  );
  const arrow = (x, tip, fill) => svg("path", { d: `M${x} ${top}l${tip} 4l${-tip} 4z`, fill });
  const ticks = scale.ticks.map(([share, text]) =>
    svg("text", { class: "ao-tick", x: left + share * width, y: top + 20 }, text),
  );
  return svg(
    "g",
    { class: "ao-scale", "text-anchor": "middle" },
    svg("linearGradient", { id }, stops),
    svg("rect", { x: left, y: top, width, height: 8, fill: `url(#${id})` }),
    scale.under && arrow(left, -7, scale.colours[0]),
    scale.over && arrow(left + width, 7, scale.colours.at(-1)),
    ticks,
    svg("text", { class: "ao-label", x: centre, y: top + 35 }, scale.label),
  );
}

const SHAPES = {
  circle: (s) => `m${-s} 0a${s} ${s} 0 1 0 ${2 * s} 0a${s} ${s} 0 1 0 ${-2 * s} 0z`,
  square: (s) => `m${-0.9 * s} ${-0.9 * s}h${1.8 * s}v${1.8 * s}h${-1.8 * s}z`,
  diamond: (s) => `m${-1.3 * s} 0l${1.3 * s} ${-1.3 * s} ${1.3 * s} ${1.3 * s} ${-1.3 * s} ${1.3 * s}z`,
  triangle: (s) => `m0 ${-1.3 * s}l${1.15 * s} ${2 * s}h${-2.3 * s}z`,
  cross: (s) => `m${-s} ${-s}l${2 * s} ${2 * s}m0 ${-2 * s}l${-2 * s} ${2 * s}`,
};

export function marker(shape, x, y, size, attributes) {
  return svg("path", { d: `M${x} ${y}${SHAPES[shape](size)}`, ...attributes });
}

/** The attributes of an element that can be chosen by mouse or keyboard. */
export function choosable(key, text) {
  if (key === undefined) return {};
  return { "data-key": key, tabindex: -1, role: "button", "aria-label": text };
}
