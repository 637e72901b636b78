// Puts the maps on the page. Users' text only ever enters the page as text nodes.

const PRINT_WIDTH = 400;
const $ = (selector) => document.querySelector(selector);
/** The half-open ranges that are shown, and the slot that has a ring before and after. */
const view = { rows: [0, data.rows.length], columns: [0, columns.length], ringed: {} };
const panels = [];

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function addLegend(section, scale) {
  const marks = scale.marks.map((value) =>
    element("span", { style: `left: ${100 * scale.place(value)}%` }, scale.label(value)));
  const gradient = `background: linear-gradient(to right, ${scale.colours})`;
  const key = (fill, text) =>
    element("span", { className: "key" }, element("i", { style: `background: ${fill}` }), text);
  section.querySelector(".legend").append(
    element("span", {}, scale.title),
    element("div", { className: "ramp", style: gradient }, ...marks),
    key(NO_VALUE, scale.missing),
    key(NOTHING, "Empty"),
  );
}

function addPanel(scale, level, state) {
  const canvas = element("canvas", { role: "application", className: state.name, tabIndex: 0 });
  canvas.ariaLabel = `${scale.title}: level ${level}, ${state.name}. The arrow keys go from slot to slot.`;
  const [ring, cursor] = ["ring", "cursor"].map((className) => element("div", { className, hidden: true }));
  panels.push({ canvas, ring, cursor, scale, level, state, cells: [] });
  const title = element("strong", {}, `Level ${level}, ${state.name}`);
  const reach = data.liftLevels.includes(level) ? " (by lift)" : "";
  const map = element("div", { className: "map" }, canvas, ring, cursor);
  return element("figure", {}, element("figcaption", {}, title, reach), map);
}

/** A legend, and a row of two maps for each level. Returns the rows. */
function addMaps(section, scale) {
  addLegend(section, scale);
  const rows = levels.map((level) =>
    element("div", { className: "level" }, ...[before, after].map((state) => addPanel(scale, level, state))));
  section.querySelector(".levels").append(...rows);
  return rows;
}

/** Lay a ring or a cursor over a cell, or hide it. The map itself is not drawn again. */
function cover(panel, mark, cell) {
  mark.hidden = !cell;
  if (!cell) return;
  const [across, down] = [100 / panel.width, 100 / panel.height];
  mark.style.cssText = `left: ${cell.x * across}%; top: ${cell.y * down}%;
    width: ${cell.w * across}%; height: ${cell.h * down}%; --diameter: ${Math.hypot(cell.w, cell.h) + 18}px`;
}

function placeRings() {
  for (const panel of panels) {
    const slot = view.ringed[panel.state.name];
    const here = panel.state.slots.level[slot] === panel.level;
    cover(panel, panel.ring, here && panel.cells.find((cell) => cell.slot === slot));
  }
}

function drawAll(fixedWidth) {
  const width = fixedWidth ?? panels[0].canvas.clientWidth;
  if (!width) return;
  for (const panel of panels) {
    if (!panel.canvas.closest("[hidden]")) draw(panel, view, width);
    panel.cursor.hidden = true;
  }
  placeRings();
}

/** Scroll a mark to the middle of what the sticky bar leaves of the screen. */
function bringIntoView(mark, always) {
  const bar = $(".controls");
  const sticks = getComputedStyle(bar).position === "sticky" && mark.closest("#frequency");
  const [top, box] = [sticks ? bar.offsetHeight : 0, mark.getBoundingClientRect()];
  if (always || box.top < top || box.bottom > innerHeight) {
    scrollBy(0, (box.top + box.bottom - top - innerHeight) / 2);
  }
}

addMaps($("#frequency"), frequency);
const similarityRows = addMaps($("#similarity"), similarity);
const showLevel = (k) => similarityRows.forEach((row, at) => (row.hidden = at !== k && k < levels.length));
showLevel(0);
drawAll();

addEventListener("resize", () => panels[0].canvas.clientWidth !== panels[0].width && drawAll());
addEventListener("beforeprint", () => drawAll(PRINT_WIDTH));
addEventListener("afterprint", () => drawAll());
