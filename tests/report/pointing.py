"""What the maps show, found by pointing at them."""

import re

# Points at every third pixel of a map. Gives each tooltip, with where it showed and the colour.
SWEEP = """canvas => {
  const box = canvas.getBoundingClientRect(), tooltip = document.querySelector("#tooltip");
  const seen = new Map(), scale = canvas.width / box.width;
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  // Off the page, the tooltip still gets its text, but does not cost two layouts at each point.
  const mark = document.createComment("");
  tooltip.replaceWith(mark);
  for (let y = 1; y < box.height; y += 3) for (let x = 1; x < box.width; x += 3) {
    const at = { clientX: box.left + x, clientY: box.top + y };
    canvas.dispatchEvent(new PointerEvent("pointermove", at));
    if (tooltip.hidden) continue;
    if (!seen.has(tooltip.textContent)) seen.set(tooltip.textContent, []);
    seen.get(tooltip.textContent).push([x, y]);
  }
  mark.replaceWith(tooltip);
  return [...seen].map(([text, points]) => {
    const [x, y] = [0, 1].map((k) => (points[0][k] + points.at(-1)[k]) / 2);
    const at = 4 * (Math.round(y * scale) * canvas.width + Math.round(x * scale));
    return { text, x, y, light: 0.21 * data[at] + 0.72 * data[at + 1] + 0.07 * data[at + 2] };
  });
}"""


def maps(page, state, section="frequency"):
    return page.locator(f"#{section} canvas.{state}")


def pointed_at(canvas):
    """By slot name, what pointing shows."""
    return {re.search(r"lot (\S+) \(", cell["text"])[1]: cell for cell in canvas.evaluate(SWEEP)}


def marked_levels(page, state):
    rings = page.locator(f"#frequency canvas.{state} + .ring").all()
    return [level for level, ring in enumerate(rings, 1) if ring.is_visible()]
