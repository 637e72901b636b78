// Puts the maps on the page, and wires up pointing, searching and zooming.
// Users' text only ever enters the page as text nodes.

const PRINT_WIDTH = 400;
const $ = (selector) => document.querySelector(selector);
const view = { rows: [0, data.rows.length], columns: [0, columns.length], sku: EMPTY };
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
  const canvas = element("canvas", { role: "img", className: state.name });
  canvas.ariaLabel = `${scale.title}: level ${level}, ${state.name}`;
  const panel = { canvas, scale, level, state, cells: [] };
  panels.push(panel);
  canvas.addEventListener("pointermove", (event) => point(panel, event));
  canvas.addEventListener("pointerleave", () => ($("#tooltip").hidden = true));
  canvas.addEventListener("click", (event) => {
    point(panel, event);
    const sku = state.sku[slotAt(panel, event)] ?? EMPTY;
    $("#find").value = data.skus[sku] ?? "";
    follow(sku, "");
  });
  const title = element("strong", {}, `Level ${level}, ${state.name}`);
  const reach = data.liftLevels.includes(level) ? " (by lift)" : "";
  return element("figure", {}, element("figcaption", {}, title, reach), canvas);
}

/** A legend, and a row of two maps for each level. Returns the rows. */
function addMaps(section, scale) {
  addLegend(section, scale);
  const rows = levels.map((level) =>
    element("div", { className: "level" }, ...[before, after].map((state) => addPanel(scale, level, state))));
  section.querySelector(".levels").append(...rows);
  return rows;
}

function drawAll(fixedWidth) {
  const width = fixedWidth ?? panels[0].canvas.clientWidth;
  if (!width) return;
  for (const panel of panels) {
    if (!panel.canvas.closest("[hidden]")) draw(panel, view, width);
  }
}

function point(panel, event) {
  const slot = slotAt(panel, event);
  const tooltip = $("#tooltip");
  tooltip.hidden = slot === undefined;
  if (tooltip.hidden) return;
  const [title, ...lines] = describe(panel.state, slot);
  tooltip.replaceChildren(element("strong", {}, title), `\n${lines.join("\n")}`);
  const room = document.documentElement.clientWidth - tooltip.offsetWidth - 6;
  const fits = event.clientY + 18 + tooltip.offsetHeight < innerHeight;
  tooltip.style.left = `${Math.max(Math.min(event.clientX + 14, room), 0)}px`;
  tooltip.style.top = `${event.clientY + (fits ? 18 : -12 - tooltip.offsetHeight)}px`;
}

/** A link that brings the map with the marked SKU into view. */
function linkTo(state) {
  const onclick = (event) => {
    event.preventDefault();
    zoomOut();
    $(`#frequency .marked.${state.name}`).scrollIntoView({ block: "center" });
  };
  return element("a", { href: "#frequency", onclick }, `Show ${state.name}`);
}

function zoomOut() {
  for (const select of [$("#rows"), $("#columns")]) {
    if (select.selectedIndex > 0) {
      select.selectedIndex = 0;
      select.dispatchEvent(new Event("change"));
    }
  }
}

/** Mark an SKU before and after, or none, and say where it is. */
function follow(sku, remark) {
  $("#found").replaceChildren(remark);
  if (sku !== EMPTY) {
    $("#found").prepend(element("strong", {}, data.skus[sku]), `: ${picked(sku)}. ${journey(sku)}. `);
    $("#found").append(linkTo(before), " ", linkTo(after));
  }
  if (sku === view.sku) return;
  view.sku = sku;
  drawAll();
}

function find() {
  const text = $("#find").value;
  const matches = search(text);
  $("#matches").replaceChildren(...matches.slice(0, 12).map((sku) => new Option("", data.skus[sku])));
  if (!matches.length) {
    follow(EMPTY, text.trim() && "No SKU has that name, or is in a slot of that name.");
    return;
  }
  zoomOut();
  follow(matches[0], matches.length > 1 ? `The first of ${whole(matches.length)} matches.` : "");
}

/** Fill a list, and show it if there is a choice. `choose` gets the index of an option. */
function offer(select, labels, choose) {
  select.replaceChildren(...labels.map((label) => new Option(label)));
  select.parentElement.hidden = labels.length < 2;
  select.addEventListener("change", () => {
    choose(select.selectedIndex);
    drawAll();
  });
}

/** Let the reader zoom in on `span` rows or columns at a time, where there are many more. */
function offerZoom(axis, names, span) {
  const ranges = [[0, names.length]];
  for (let low = 0; low < names.length && names.length > 1.5 * span; low += span) {
    ranges.push([low, Math.min(low + span, names.length)]);
  }
  const labels = ranges.map(([low, high], k) => (k ? `${names[low]} to ${names[high - 1]}` : "All"));
  offer($(`#${axis}`), labels, (k) => (view[axis] = ranges[k]));
}

addMaps($("#frequency"), frequency);
const similarityRows = addMaps($("#similarity"), similarity);
const showLevel = (k) => similarityRows.forEach((row, at) => (row.hidden = at !== k && k < levels.length));
showLevel(0);
offer($("#level"), levels.length > 1 ? [...levels, "All"] : levels, showLevel);
offerZoom("rows", data.rows, 10);
offerZoom("columns", columns, 20);
drawAll();

$("#find").addEventListener("input", find);
addEventListener("scroll", () => ($("#tooltip").hidden = true));
addEventListener("resize", () => panels[0].canvas.clientWidth !== panels[0].width && drawAll());
addEventListener("beforeprint", () => drawAll(PRINT_WIDTH));
addEventListener("afterprint", () => drawAll());
