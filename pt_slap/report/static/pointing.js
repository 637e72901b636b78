// Pointing at a slot, by mouse, finger or arrow keys.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const tooltip = $("#tooltip");
/** The map that the tooltip is for, and where on the screen it was then. */
let pointed;

function cellAt(panel, event) {
  const box = panel.canvas.getBoundingClientRect();
  const px = ((event.clientX - box.left) * panel.width) / box.width;
  const py = ((event.clientY - box.top) * panel.width) / box.width;
  return panel.cells.find(({ x, y, w, h }) => x <= px && px < x + w && y <= py && py < y + h);
}

/** Describe a cell, if there is one, beside a point of the screen. */
function point(panel, cell, { clientX, clientY }) {
  tooltip.hidden = !cell;
  if (!cell) return;
  pointed = { canvas: panel.canvas, top: panel.canvas.getBoundingClientRect().top };
  const [title, ...lines] = describe(panel.state, cell.slot);
  tooltip.replaceChildren(element("strong", {}, title), `\n${lines.join("\n")}`);
  const room = document.documentElement.clientWidth - tooltip.offsetWidth - 6;
  const fits = clientY + 18 + tooltip.offsetHeight < innerHeight;
  tooltip.style.left = `${Math.max(Math.min(clientX + 14, room), 0)}px`;
  tooltip.style.top = `${Math.max(clientY + (fits ? 18 : -12 - tooltip.offsetHeight), 0)}px`;
}

/** Follow what is in a cell. The text above the maps changes its height, but the map stays put. */
function choose({ canvas, state }, cell) {
  const top = canvas.getBoundingClientRect().top;
  const [sku, place] = cell ? [state.sku[cell.slot], state.slots.name[cell.slot]] : [EMPTY];
  $("#find").value = data.skus[sku] ?? place ?? "";
  offerMatches(cell ? [sku === EMPTY ? { sku, place } : { sku }] : []);
  scrollBy(0, canvas.getBoundingClientRect().top - top);
}

/** The nearest cell in a direction. One in line comes before any that is off to the side. */
function neighbour({ cells, width, height }, from, [dx, dy]) {
  let [best, least] = [from, Infinity];
  for (const cell of cells) {
    const [x, y] = [cell.x + cell.w / 2 - from.x - from.w / 2, cell.y + cell.h / 2 - from.y - from.h / 2];
    const [along, aside] = [x * dx + y * dy, Math.abs(dx ? y : x)];
    const beyond = along > 0.49 * (dx ? cell.w + from.w : cell.h + from.h);
    const inLine = aside < 0.49 * (dx ? cell.h + from.h : cell.w + from.w);
    const distance = along + aside + (inLine ? 0 : width + height);
    if (beyond && distance < least) [best, least] = [cell, distance];
  }
  return best;
}

function moveCursor(panel, cell) {
  panel.at = cell?.slot;
  cover(panel, panel.cursor, cell);
  if (!cell) return;
  bringIntoView(panel.cursor, false);
  const box = panel.cursor.getBoundingClientRect();
  point(panel, cell, { clientX: box.right, clientY: box.top + box.height / 2 });
}

/** Where the keys last were, or else at the ring, or else at the first slot. */
function cursorCell({ cells, at, state }) {
  const holding = (slot) => cells.find((cell) => cell.slot === slot);
  return holding(at) ?? holding(view.ringed[state.name]) ?? cells[0];
}

function press(panel, event) {
  const cell = cursorCell(panel);
  if (!cell || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") tooltip.hidden = true;
  else if (event.key in ARROWS) moveCursor(panel, neighbour(panel, cell, ARROWS[event.key]));
  else if (event.key === "Enter" || event.key === " ") {
    choose(panel, cell);
    moveCursor(panel, cell);
  } else return;
  event.preventDefault();
}

for (const panel of panels) {
  const on = (type, listener) => panel.canvas.addEventListener(type, listener);
  on("pointermove", (event) => point(panel, cellAt(panel, event), event));
  on("pointerleave", (event) => event.pointerType === "touch" || (tooltip.hidden = true));
  on("click", (event) => {
    const cell = cellAt(panel, event);
    panel.at = cell?.slot;
    panel.cursor.hidden = true;
    choose(panel, cell);
    point(panel, cell, event);
  });
  on("focus", () => panel.canvas.matches(":focus-visible") && moveCursor(panel, cursorCell(panel)));
  on("blur", () => (panel.cursor.hidden = tooltip.hidden = true));
  on("keydown", (event) => press(panel, event));
}

// Not every scroll moves the map: one that makes up for a change above it keeps it in its place.
addEventListener("scroll", () => {
  if (pointed && Math.abs(pointed.canvas.getBoundingClientRect().top - pointed.top) > 1) tooltip.hidden = true;
});
