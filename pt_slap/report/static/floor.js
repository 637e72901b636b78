// The warehouse before and after, as the maps need it. pt_slap/report/maps.py writes the data.

const data = JSON.parse(document.getElementById("map-data").textContent);
const EMPTY = -1;

const distinct = (numbers) => [...new Set(numbers)].sort((a, b) => a - b);
const greatest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);
const levels = distinct(data.before.slots.level);
// A row is an aisle and a column is a bay. On a floor without them, nodes take their place.
const columns = distinct(data.before.slots.column);

/** The sides that each row has. */
const sides = (() => {
  const found = data.rows.map(() => new Set());
  data.before.slots.side.forEach((side, slot) => found[data.before.slots.row[slot]].add(side));
  return found.map((names) => [...names].sort());
})();

/** For each level, its shelves. `lane` counts sides and `column` counts columns, both from 0. */
function shelvesByLevel(slots) {
  const ranks = new Map(columns.map((column, rank) => [column, rank]));
  const byLevel = new Map(levels.map((level) => [level, new Map()]));
  slots.row.forEach((row, slot) => {
    const lane = sides[row].indexOf(slots.side[slot]);
    const column = ranks.get(slots.column[slot]);
    const shelves = byLevel.get(slots.level[slot]);
    const key = `${row} ${lane} ${column}`;
    if (!shelves.has(key)) shelves.set(key, { row, lane, column, slots: [] });
    shelves.get(key).slots.push(slot);
  });
  return new Map([...byLevel].map(([level, shelves]) => [level, [...shelves.values()]]));
}

function slotting(name) {
  const { sku, similarity } = data[name];
  const slots = data[name].slots ?? data.before.slots;
  const locked = new Set(data[name].locked);
  const reserve = new Set(data[name].reserve);
  const slotOf = new Int32Array(data.skus.length).fill(EMPTY);
  sku.forEach((held, slot) => {
    if (held !== EMPTY && !reserve.has(slot)) slotOf[held] = slot;
  });
  return { name, slots, sku, similarity, locked, reserve, slotOf, shelves: shelvesByLevel(slots) };
}

const before = slotting("before");
const after = slotting("after");

const whole = (number) => number.toLocaleString("en");
const picked = (sku) => `${whole(data.picks[sku])} pick${data.picks[sku] === 1 ? "" : "s"}`;

function address({ slots }, slot) {
  const parts = Object.entries({
    node: slots.node?.[slot],
    aisle: data.rowsAreAisles && data.rows[slots.row[slot]],
    side: slots.side[slot],
    bay: data.columnsAreBays ? slots.column[slot] : slots.bay?.[slot],
    level: slots.level[slot],
  });
  const given = parts.filter(([, value]) => value).map((part) => part.join(" "));
  return `${slots.name[slot]} (${given.join(", ")})`;
}

/** Where the plan takes an SKU, in words. */
function journey(sku) {
  const to = address(after, after.slotOf[sku]);
  if (data.home[sku] === EMPTY) return `New, and goes to ${to}`;
  const from = address(before, data.home[sku]);
  return from === to ? `Stays in ${to}` : `Moves from ${from} to ${to}`;
}

const places = [...before.slots.name, ...data.steps.others];
const stepsOf = new Map();
data.steps.sku.forEach((sku, step) => {
  if (!stepsOf.has(sku)) stepsOf.set(sku, []);
  stepsOf.get(sku).push(step);
});

/** An SKU's rows of moves.csv, in words. */
function itinerary(sku) {
  return (stepsOf.get(sku) ?? []).map((step) => {
    const [from, to] = [places[data.steps.from[step]], places[data.steps.to[step]]];
    const advice = step < data.steps.advised ? "" : " (not advised)";
    return `Step ${step + 1}${advice}: ${from ? `${from} to` : "put away in"} ${to}`;
  });
}

/** Where an SKU goes or comes from, as seen from the SKU's slot before or after. */
function fate(state, sku) {
  const [from, to] = [before.slots.name[data.home[sku]], after.slots.name[after.slotOf[sku]]];
  if (state === before && before.slotOf[sku] !== data.home[sku]) {
    return `Here only for the comparison. Goes to ${to}`;
  }
  if (from === to) return "Stays here";
  if (state === before) return `Moves to ${to}`;
  return from === undefined ? "New" : `Comes from ${from}`;
}

/** The lines of a slot's tooltip. */
function describe(state, slot) {
  const sku = state.sku[slot];
  const place = `${state.locked.has(slot) ? "Locked slot" : "Slot"} ${address(state, slot)}`;
  if (sku === EMPTY) return ["Empty", place];
  if (state.reserve.has(slot)) return [data.skus[sku], place, "Reserve stock, picked elsewhere"];
  const similarity = state.similarity[sku];
  return [
    data.skus[sku],
    ...[data.descriptions?.[sku]].filter(Boolean),
    place,
    picked(sku) + (similarity < 0 ? "" : `, similarity ${Number(similarity.toPrecision(3))}`),
    fate(state, sku),
    ...itinerary(sku),
  ];
}
