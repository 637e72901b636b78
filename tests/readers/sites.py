"""Seeded files for a site with carts and restocking."""

import json
import random

from pt_slap.writers import write_table

SIDES = ("length", "width", "height")


def random_site(seed, folder, batching=None):
    """Returns the keywords of `load`. Decimals are chosen so that many quotients are whole."""
    rng = random.Random(seed)
    batching = batching or rng.choice(["arrival", "arrival", "recorded"])

    def volume(litres, sides):
        if rng.random() < 0.5:
            return {"litres": rng.choice(litres)} | dict.fromkeys(SIDES)
        return {"litres": None} | {side: rng.choice(sides) for side in SIDES}

    places = [(a, b, level) for a in range(1, 5) for b in range(1, 5) for level in (1, 3)]
    names = [f"P{k}" for k in range(24)]
    held = rng.sample(names + [""] * (len(places) - len(names)), len(places))
    slots = [
        {"slot": f"S{k}", "aisle": aisle, "bay": bay, "level": level, "sku": held[k]}
        | volume([21, 33.3, 50, 300], [30.3, 40, 60.9])
        for k, (aisle, bay, level) in enumerate(places)
    ]
    skus = [
        {"sku": name, "weight": rng.choice([0.1, 0.2, 1.5])}
        | volume([0.07, 0.1, 0.3, 1.11, 7], [2.03, 10.1, 8, 20])
        for name in names
    ]
    lines = []
    for order in rng.sample(range(1000), 40):
        day, hour = rng.randint(1, 3), rng.randint(8, 11)
        head = {"order": order, "date": f"2025-03-0{day} {hour:02}:00:00"}
        head |= {"tour": f"T{day}{rng.randint(1, 4)}"} if batching == "recorded" else {}
        picked = rng.choices(names[:20], k=rng.randint(1, 4))
        lines += [head | {"sku": sku, "qty": rng.choice([1, 2, 0.5, 12])} for sku in picked]
    rng.shuffle(lines)

    capacities = {"orders": 3, "lines": 7, "units": 20.5, "weight": 6.3, "litres": 30}
    carts = dict(rng.sample(sorted(capacities.items()), rng.randint(1, 3)))
    sections = {
        "seconds": {"order": 7, "tour": 41.5, "cross": 3},
        "carts": carts | {"batching": batching},
        "restock": {"seconds": 123.4, "fill": rng.choice([1, 0.9, 0.7])},
    }
    text = f'routing = "{rng.choice(["return", "s-shape", "largest-gap", "sequence"])}"\n'
    for name, keys in sections.items():
        text += f"[{name}]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in keys.items())
    files = {"warehouse": folder / "warehouse.toml"}
    files["warehouse"].write_text(text)
    for name, rows in {"orders": lines, "slots": slots, "skus": skus}.items():
        files[name] = folder / f"{name}.csv"
        write_table(files[name], {key: [row[key] for row in rows] for key in rows[0]})
    return files
