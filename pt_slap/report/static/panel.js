// One level of one slotting on a canvas, and the colours of its slots.

const NO_VALUE = "#d3d8de";
const NOTHING = "#ffffff";
const AXIS = 18;

/** 256 colours through some stops. Each ramp only darkens, so it reads without colour vision. */
function ramp(stops) {
  const rgb = stops.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return Array.from({ length: 256 }, (_, step) => {
    const at = (step / 255) * (rgb.length - 1);
    const low = Math.min(Math.floor(at), rgb.length - 2);
    return `rgb(${rgb[low].map((v, k) => Math.round(v + (rgb[low + 1][k] - v) * (at - low)))})`;
  });
}

// A scale serves before and after alike. `place` takes a value to between 0 and 1.
const mostPicks = Math.max(greatest(data.picks), 10);
const frequency = {
  title: "Picks, on a log scale",
  missing: "Not picked",
  colours: ramp(["#fdf0b0", "#fdb869", "#ee6a5a", "#b5367a", "#641a80", "#1a1040"]),
  value: (state, sku) => data.picks[sku] || -1,
  place: (picks) => Math.log(picks) / Math.log(mostPicks),
  marks: Array.from({ length: String(mostPicks).length }, (_, power) => 10 ** power),
  label: (picks) => picks.toLocaleString("en", picks > 1000 ? { notation: "compact" } : {}),
};

const mostSimilar = Math.max(greatest(before.similarity), greatest(after.similarity)) || 1;
const similarity = {
  title: "Similarity, on a square-root scale",
  missing: "Not picked, or no neighbours",
  colours: ramp(["#f6fbc4", "#b5e2b6", "#4fbbc2", "#1f80b8", "#24429a", "#081d58"]),
  value: (state, sku) => state.similarity[sku],
  place: (value) => Math.sqrt(value / mostSimilar),
  marks: [0, 1, 4, 9, 16].map((square) => (mostSimilar * square) / 16),
  label: (value) => String(Number(value.toPrecision(2))),
};

function colour(scale, state, slot) {
  if (state.sku[slot] === EMPTY) return NOTHING;
  const value = state.reserve.has(slot) ? -1 : scale.value(state, state.sku[slot]);
  return value < 0 ? NO_VALUE : scale.colours[Math.round(255 * scale.place(value))];
}

/** The measures of a map `width` wide, which shows the half-open ranges in `view`. */
function frame(width, view) {
  const names = data.rows.slice(...view.rows);
  const left = Math.min(Math.max(12 + 7 * greatest(names.map((name) => name.length)), 28), 70);
  // Columns and cross aisles each take one place, from the left.
  const shown = columns.slice(...view.columns);
  const crossed = data.crossAisles.filter((bay) => shown[0] <= bay && bay < shown.at(-1));
  const places = shown.map((bay, k) => k + crossed.filter((behind) => behind < bay).length);
  const crossings = crossed.map((behind, k) => k + shown.filter((bay) => bay <= behind).length);
  const column = Math.min((width - left - 2) / (shown.length + crossed.length), 60);
  const lanes = greatest(sides.map((each) => each.length));
  const row = Math.min((width / 20) * Math.min(lanes, 1.6), (1.1 * width) / names.length);
  const height = Math.ceil(AXIS + row * names.length + 4);
  return { left, column, row, places, crossings, width, height };
}

/** A rectangle for each slot in view. Two sides of an aisle face each other across a gap. */
function cells(shelves, view, size) {
  const within = (at, [low, high]) => low <= at && at < high;
  return shelves
    .filter((shelf) => within(shelf.row, view.rows) && within(shelf.column, view.columns))
    .flatMap(({ row, lane, column, slots }) => {
      const lanes = sides[row].length;
      const band = size.row * (size.row < 4 ? 1 : 0.8);
      const pitch = band / (lanes - 0.1);
      const x = size.left + size.places[column - view.columns[0]] * size.column;
      const y = AXIS + (row - view.rows[0]) * size.row + lane * pitch;
      return divide(slots, x, y, size.column - (size.column > 8 ? 1.5 : 0), 0.9 * pitch);
    });
}

/** Share a shelf's rectangle among its slots, in rows that keep them near to square. */
function divide(slots, x, y, width, height) {
  const wanted = Math.round(Math.sqrt((slots.length * height) / width));
  const rows = Math.min(Math.max(wanted, 1), slots.length);
  return slots.map((slot, k) => {
    const row = Math.floor((k * rows) / slots.length);
    const [first, end] = [row, row + 1].map((r) => Math.ceil((r * slots.length) / rows));
    const [w, h] = [width / (end - first), height / rows];
    return { slot, x: x + (k - first) * w, y: y + row * h, w, h };
  });
}

function drawAxes(pen, view, size) {
  pen.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  pen.fillStyle = "#556170";
  pen.textBaseline = "middle";
  pen.textAlign = "center";
  const everyColumn = Math.ceil((8 + 7 * String(columns.at(-1)).length) / size.column);
  columns.slice(...view.columns).forEach((column, k) => {
    const x = size.left + (size.places[k] + 0.5) * size.column;
    if (k % everyColumn === 0) pen.fillText(column, x, AXIS / 2);
  });
  pen.textAlign = "left";
  pen.fillText(data.columnsAreBays ? "Bay" : "Node", 0, AXIS / 2);
  pen.textAlign = "right";
  const everyRow = Math.ceil(13 / size.row);
  data.rows.slice(...view.rows).forEach((name, k) => {
    const y = AXIS + (k + 0.42) * size.row;
    if (k % everyRow === 0) pen.fillText(name, size.left - 6, y, size.left - 6);
  });
}

/** A dashed line down the gap that each cross aisle leaves. */
function drawCrossAisles(pen, size) {
  pen.save();
  pen.strokeStyle = "#556170";
  pen.setLineDash([4, 3]);
  pen.beginPath();
  for (const place of size.crossings) {
    const x = size.left + (place + 0.5) * size.column - 0.75;
    pen.moveTo(x, AXIS);
    pen.lineTo(x, size.height - 4);
  }
  pen.stroke();
  pen.restore();
}

function drawCell(pen, { x, y, w, h }, fill) {
  const gap = Math.min(w, h) > 3.5 ? 0.5 : 0;
  pen.fillStyle = fill;
  pen.fillRect(x, y, w - gap, h - gap);
  if (fill === NOTHING && gap) pen.strokeRect(x + 0.3, y + 0.3, w - gap - 0.6, h - gap - 0.6);
}

/** Draws a panel, and keeps its cells for pointing at. */
function draw(panel, view, width) {
  const { canvas, state, scale, level } = panel;
  const size = frame(width, view);
  const sharpness = Math.max(devicePixelRatio, 2);
  canvas.width = Math.round(size.width * sharpness);
  canvas.height = Math.round(size.height * sharpness);
  const pen = canvas.getContext("2d");
  pen.scale(sharpness, sharpness);
  drawAxes(pen, view, size);
  drawCrossAisles(pen, size);

  panel.width = width;
  panel.height = size.height;
  panel.cells = cells(state.shelves.get(level), view, size);
  pen.strokeStyle = "#a9b2bd";
  pen.lineWidth = 0.6;
  for (const cell of panel.cells) drawCell(pen, cell, colour(scale, state, cell.slot));
}
