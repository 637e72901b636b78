// The search box, the zoom, and the page's other lists and buttons.

const SUGGESTIONS = 12;
/** With no more rows or columns than this, a map needs no zoom. */
const AXES = { rows: { names: data.rows, few: 15 }, columns: { names: columns, few: 30 } };
let matches = [];
let current = 0;

const indexOn = (axis, { slots }, slot) => (axis === "rows" ? slots.row[slot] : columns.indexOf(slots.column[slot]));
const inRange = (axis, at) => view[axis][0] <= at && at < view[axis][1];
const inView = (state, slot) => Object.keys(AXES).every((axis) => inRange(axis, indexOn(axis, state, slot)));

/** Show the ranges in `view`. */
function zoom() {
  for (const axis in AXES) {
    const [from, to] = $(`#${axis}`).children;
    [from.selectedIndex, to.selectedIndex] = [view[axis][0], view[axis][1] - 1];
  }
  $("#show-all").hidden = Object.keys(AXES).every((axis) => view[axis][1] - view[axis][0] === AXES[axis].names.length);
  drawAll();
  showMatch();
}

/** Slide the zoom to a slot that is outside it. */
function panTo(state, slot) {
  for (const axis in AXES) {
    const [at, span] = [indexOn(axis, state, slot), view[axis][1] - view[axis][0]];
    const low = Math.min(Math.max(at - Math.floor(span / 2), 0), AXES[axis].names.length - span);
    if (!inRange(axis, at)) view[axis] = [low, low + span];
  }
  zoom();
}

/** A link that brings the ring into view, if there is one. */
function linkTo(state) {
  const slot = view.ringed[state.name];
  if (!(slot >= 0)) return "";
  const onclick = (event) => {
    event.preventDefault();
    if (!inView(state, slot)) panTo(state, slot);
    const panel = panels.find((each) => each.state === state && !each.ring.hidden);
    panel.at = slot;
    panel.canvas.focus({ preventScroll: true });
    bringIntoView(panel.ring, true);
  };
  const text = `Show ${state.name}${inView(state, slot) ? "" : " (outside the zoom)"}`;
  return element("a", { href: "#frequency", onclick }, text);
}

/** Ring the current match before and after, and say where it is and how it gets there. */
function showMatch() {
  const match = matches[current];
  view.ringed = match ? { before: slotFor(before, match), after: slotFor(after, match) } : {};
  placeRings();
  $("#browse").hidden = matches.length < 2;
  if (!match) {
    $("#found").replaceChildren(...($("#find").value.trim() ? ["No SKU or slot has that name."] : []));
    return;
  }
  const { sku, place } = match;
  const lines = [];
  if (sku !== EMPTY) {
    const description = data.descriptions?.[sku] ? ` (${data.descriptions[sku]})` : "";
    lines.push([element("strong", {}, data.skus[sku]), `${description}: ${picked(sku)}. ${journey(sku)}.`]);
    if (stepsOf.has(sku)) lines.push([`${itinerary(sku).join(". ")}.`]);
  }
  const remarks = [place && occupancy(place), matches.length > 1 && `Match ${whole(current + 1)} of ${whole(matches.length)}.`];
  lines.push([remarks.filter(Boolean).join(" "), " ", linkTo(before), " ", linkTo(after)]);
  $("#found").replaceChildren(...lines.map((parts) => element("div", {}, ...parts)));
}

function offerMatches(found) {
  [matches, current] = [found, 0];
  const skus = found.filter(({ place }) => !place).slice(0, SUGGESTIONS);
  $("#matches").replaceChildren(...skus.map(({ sku }) => new Option(data.descriptions?.[sku] ?? "", data.skus[sku])));
  showMatch();
}

function browse(by) {
  if (matches.length) current = (current + by + matches.length) % matches.length;
  showMatch();
}

$("#find").addEventListener("input", () => offerMatches(search($("#find").value)));
$("#find").addEventListener("keydown", (event) => event.key === "Enter" && browse(event.shiftKey ? -1 : 1));
$("#previous").addEventListener("click", () => browse(-1));
$("#next").addEventListener("click", () => browse(1));

for (const [axis, { names, few }] of Object.entries(AXES)) {
  const [from, to] = $(`#${axis}`).children;
  $(`#${axis}`).hidden = names.length <= few;
  for (const select of [from, to]) {
    select.replaceChildren(...names.map((name) => new Option(name)));
    select.addEventListener("change", () => {
      if (from.selectedIndex > to.selectedIndex) from.selectedIndex = to.selectedIndex = select.selectedIndex;
      view[axis] = [from.selectedIndex, to.selectedIndex + 1];
      zoom();
    });
  }
  to.selectedIndex = names.length - 1;
}
$("#show-all").addEventListener("click", () => {
  for (const axis in AXES) view[axis] = [0, AXES[axis].names.length];
  zoom();
});

$("#level").replaceChildren(...[...levels, "All"].map((level) => new Option(level)));
$("#level").parentElement.hidden = levels.length < 2;
$("#level").addEventListener("change", () => {
  showLevel($("#level").selectedIndex);
  drawAll();
});

if ($("#print")) Object.assign($("#print"), { hidden: false, onclick: () => print() });
