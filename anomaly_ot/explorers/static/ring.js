// The annulus: hub empty, 0° at the top, clockwise.

import { BAR_HEIGHT, choosable, clamp, colourBar, marker, palette } from "./elements.js";
import { reading, shade, svg, unpack } from "./elements.js";
import { interpolate, meshPlace, paint, polar } from "./surface.js";

function ringShape(ring, width) {
  const room = ring.height - (ring.scale ? BAR_HEIGHT : 0);
  const radius = Math.floor(Math.max(Math.min(width / 2 - 30, room / 2 - 17), 20));
  const [cx, cy] = [Math.round(width / 2), Math.round(room / 2)];
  const radiusAt = (span) => radius * (ring.hub + span * (1 - ring.hub));
  const place = (distance, angle) => {
    const turn = (angle * Math.PI) / 180;
    return [cx + distance * Math.sin(turn), cy - distance * Math.cos(turn)];
  };
  const locate = (x, y) => polar((x - cx) / radius, (y - cy) / radius, ring.hub);
  return { cx, cy, radius, radiusAt, place, locate };
}

function ringWalls({ cx, cy, radius, radiusAt, place }, marks) {
  const handles = marks.flatMap((mark) => (mark.kind === "rakes" && mark.keys ? mark.theta : []));
  const clear = (angle) => handles.every((each) => Math.abs(((each - angle + 540) % 360) - 180) > 8);
  const quarters = [0, 90, 180, 270].filter(clear).map((angle) => {
    const [x, y] = place(radius + (angle % 180 ? 16 : 9), angle);
    return svg("text", { class: "ao-tick", x, y: y + 4, "text-anchor": "middle" }, `${angle}°`);
  });
  const walls = [0, 1].map((span) => svg("circle", { class: "ao-axis", cx, cy, r: radiusAt(span) }));
  return svg("g", {}, walls, quarters);
}

function drawSurface(mark, shape, found, ring) {
  const [values, deviations] = [mark.values, mark.deviation].map(
    (packed) => packed && unpack(packed, packed.low, packed.step),
  );
  const { cx, cy, radius } = shape;
  const size = Math.round(2 * radius * clamp(window.devicePixelRatio, 1, 2));
  paint(found.canvas, mark, values, ring.scale, ring.hub, size);
  found.canvas.style.cssText = `left: ${cx - radius}px; top: ${cy - radius}px; width: ${2 * radius}px`;
  found.valueAt = (span, angle) => {
    const at = (mesh) => interpolate(mesh, mark.theta.length, ...meshPlace(mark, span, angle));
    if (Number.isNaN(at(values))) return "";
    const bare = { ...ring.scale, units: "" };
    const said = deviations
      ? `${reading(at(values), bare)} ± ${reading(at(deviations), ring.scale)}`
      : reading(at(values), ring.scale);
    return `${ring.scale.name} ${said}`;
  };
  return null;
}

function drawSensors(mark, shape, found, ring) {
  const crowded = clamp((0.44 * shape.radius * Math.sqrt(1 - ring.hub)) / Math.sqrt(mark.r.length), 1.2, 6);
  const size = mark.values ? crowded : Math.min(crowded, 2.8);
  const table = mark.values && palette(ring.scale);
  const parts = mark.r.flatMap((span, i) => {
    if (span === null || mark.theta[i] === null) return [];
    const [x, y] = shape.place(shape.radiusAt(span), mark.theta[i]);
    const [flagged, suspect, off] = [mark.flagged, mark.suspect, mark.off].map((all) => all.includes(i));
    const where = `span ${span.toFixed(2)}, ${Math.round(mark.theta[i]) % 360}°`;
    const [value, key] = [mark.values?.[i] ?? null, mark.keys?.[i]];
    const own = value === null ? "" : `${ring.scale.name} ${reading(value, ring.scale)}`;
    const lines = [mark.hover?.[i], where, own || found.valueAt?.(span, mark.theta[i])];
    const text = lines.filter(Boolean).join("\n");
    const start = value === null ? 0 : shade(value, ring.scale);
    const fill = value === null ? "#fff" : `rgb(${table.slice(start, start + 3).join()})`;
    const look = off ? "ao-off" : flagged ? "ao-flagged" : suspect ? "ao-suspect" : "ao-sensor";
    const outline = off ? "cross" : flagged ? "diamond" : suspect ? "triangle" : "circle";
    found.targets.push({ x, y, text, key });
    return [
      mark.chosen.includes(i) && marker("circle", x, y, size + 5, { class: "ao-chosen" }),
      marker(outline, x, y, size + (flagged || suspect || off), {
        class: look,
        fill,
        ...choosable(key, lines.slice(0, 2).join(" ")),
      }),
    ];
  });
  return svg("g", {}, parts);
}

function drawRakes(mark, { cx, cy, radius, radiusAt }) {
  const rakes = mark.theta.map((angle, i) => {
    const handle = mark.keys && {
      class: "ao-handle",
      "data-key": mark.keys[i],
      tabindex: 0,
      role: "slider",
      "aria-label": "Rake angle, in degrees",
      "aria-valuemin": 0,
      "aria-valuemax": 360,
      "aria-valuenow": angle,
    };
    return svg(
      "g",
      { class: "ao-rake", style: `transform-origin: ${cx}px ${cy}px; rotate: ${angle}deg` },
      svg("path", {
        d: `M${cx} ${cy - radiusAt(0)}V${cy - radius - (handle ? 4 : 0)}`,
        "stroke-dasharray": mark.dashed ? "4 3" : null,
      }),
      handle && svg("circle", { cx, cy: cy - radius - 9, r: 5, ...handle }),
    );
  });
  return svg("g", { stroke: mark.colour, fill: mark.colour, "stroke-width": 1.3 }, rakes);
}

function drawSectors(mark, { radiusAt, place }) {
  const arc = (r, from, to) =>
    Array.from({ length: 91 }, (_, i) => place(r, from + ((to - from) * i) / 90).join());
  const sectors = mark.arcs.map(([from, to]) =>
    svg("polygon", { points: [...arc(radiusAt(1), from, to), ...arc(radiusAt(0), to, from)].join(" ") }),
  );
  return svg("g", { class: "ao-sectors", fill: mark.colour, "fill-opacity": mark.fill }, sectors);
}

function drawCircle(mark, { cx, cy, radiusAt }) {
  const look = { fill: "none", stroke: mark.colour, "stroke-dasharray": "4 3" };
  return svg("circle", { cx, cy, r: radiusAt(mark.span), ...look });
}

const RING_MARKS = {
  surface: drawSurface,
  sensors: drawSensors,
  rakes: drawRakes,
  sectors: drawSectors,
  circle: drawCircle,
};

/** As `drawChart`, and the `angleAt` a place. The field itself is painted on `canvas`. */
export function drawRing(ring, width, id, canvas) {
  const shape = ringShape(ring, width);
  const found = { targets: [], valueAt: null, canvas };
  const marks = ring.marks.map((mark) =>
    svg("g", { opacity: mark.opacity }, RING_MARKS[mark.kind](mark, shape, found, ring)),
  );
  const barWidth = clamp(1.7 * shape.radius, 150, 240);
  const bar = ring.scale && colourBar(ring.scale, id, shape.cx, ring.height - 38, barWidth);
  const under = (x, y) => {
    const [span, angle] = shape.locate(x, y);
    if (span < 0 || span > 1) return null;
    const where = `span ${span.toFixed(2)}, ${Math.round(angle) % 360}°`;
    return { x, y, text: `${where}\n${found.valueAt?.(span, angle) ?? ""}`.trim() };
  };
  const angleAt = (x, y) => shape.locate(x, y)[1];
  return { parts: [ringWalls(shape, ring.marks), ...marks, bar], targets: found.targets, under, angleAt };
}
