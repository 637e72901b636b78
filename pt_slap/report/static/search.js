// What a text in the search box stands for. A match has an `sku`, a `place` or both.

const fold = (names) => names.map((name) => name.toLowerCase());
let folded; // Made at the first search, as a large warehouse takes a while.

/** The slots of this name: several in a shared bin. */
function slotsNamed({ slots }, name) {
  return slots.name.flatMap((each, slot) => (each === name ? [slot] : []));
}

/** The SKUs that a slot holds before and after, and then those that only stop there. */
function placeMatches(place) {
  const held = [before, after].flatMap((state) => slotsNamed(state, place).map((slot) => state.sku[slot]));
  const passing = data.steps.sku.filter((_, step) => places[data.steps.to[step]] === place);
  const skus = [...new Set([...held, ...passing])].filter((sku) => sku !== EMPTY);
  return (skus.length ? skus : [EMPTY]).map((sku) => ({ sku, place }));
}

/** By part of an SKU's name or description, or all of a slot's name, in any case: the best first. */
function search(text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return [];
  if (!folded) {
    const names = [...new Set([...places, ...after.slots.name])];
    folded = { names, places: fold(names), skus: fold(data.skus), descriptions: fold(data.descriptions ?? []) };
  }
  const ranks = [[], [], [], [], []];
  folded.skus.forEach((name, sku) => {
    if (name === wanted) ranks[data.skus[sku] === text ? 0 : 1].push({ sku });
    else if (name.includes(wanted)) ranks[3].push({ sku });
    else if (folded.descriptions[sku]?.includes(wanted)) ranks[4].push({ sku });
  });
  ranks[2] = folded.names.filter((_, k) => folded.places[k] === wanted).flatMap(placeMatches);
  return ranks.flat();
}

/** What a slot holds before and after, in words. */
function occupancy(place) {
  const [old, planned] = [before, after].map((state) => {
    const slots = slotsNamed(state, place);
    const skus = slots.map((slot) => state.sku[slot]).filter((sku) => sku !== EMPTY);
    if (!slots.length) return "does not exist";
    return skus.length ? `holds ${skus.map((sku) => data.skus[sku]).join(", ")}` : "is empty";
  });
  if (old !== planned) return `Slot ${place} ${old} before, and ${planned} after.`;
  if (old === "does not exist") return `${place} is no slot before or after, but some steps use it.`;
  return `Slot ${place} ${old} before and after.`;
}

/** The slot to ring for a match, if there is one. */
function slotFor(state, { sku, place }) {
  return sku === EMPTY ? place && slotsNamed(state, place)[0] : state.slotOf[sku];
}
