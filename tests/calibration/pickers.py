"""Simulated pickers, who walk bay by bay and scan. Nothing here comes from `calibration`."""

import csv
from dataclasses import replace

import numpy as np

import pt_slap
from pt_slap.model.carts import as_tours, carts_of
from pt_slap.model.cost import order_costs
from pt_slap.model.warehouse import Layout, Seconds, Warehouse
from tests.cases import random_problem, write_case

TRUTH = Seconds(order=25, aisle=8, bay=1.2, cross=3, lift=45, pick=(9, 7, 14, 18))
SHIFT = 8 * 3600


def site(seed=0, orders=1500, lines=10, seconds=TRUTH, layout=None, **settings):
    warehouse = Warehouse(seconds=seconds, layout=layout or Layout(), **settings)
    return random_problem(
        seed, warehouse, aisles=8, bays=16, per_shelf=1, orders=orders, lines=lines
    )


def walk(problem, here, there, visit):
    """Between two (aisle, bay), where `visit` aisles were entered so far. The depot is (0, 0)."""
    warehouse, behind = problem.warehouse, problem.warehouse.layout.cross_aisles
    (a, y), (b, z) = ((aisle, bay + sum(it < bay for it in behind)) for aisle, bay in (here, there))
    rear = int(problem.today.bay.max()) + len(behind) + 1
    crossings = {
        "return": [0],
        "s-shape": [rear if visit % 2 and z else 0],
        "sequence": [0, rear, *(bay + k for k, bay in enumerate(behind, 1))],
    }[warehouse.routing]
    bays = abs(y - z) if a == b else min(abs(y - at) + abs(z - at) for at in crossings)
    return bays * warehouse.seconds.bay + abs(a - b) * warehouse.seconds.cross


def legs(problem, slots, orders, scan_first):
    """The seconds before each scan of a tour, and those after the last."""
    today, seconds = problem.today, problem.warehouse.seconds
    here, visit, lifted, times = (0, 0), 0, False, []
    pending = seconds.tour + seconds.order * orders
    for slot in slots:
        there, level = (today.aisle[slot], today.bay[slot]), today.level[slot]
        enters = not times or there[0] != here[0]
        lifts = level > problem.warehouse.layout.floor_levels and not lifted
        pending += walk(problem, here, there, visit) + seconds.aisle * enters
        work = seconds.pick[level - 1] + seconds.lift * lifts
        times.append(pending + work * (not scan_first))
        here, visit, lifted, pending = there, visit + enters, lifted or lifts, work * scan_first
    return [*times, pending + walk(problem, here, (0, 0), visit)]


def in_route_order(problem, slots):
    aisle, bay, routing = (
        problem.today.aisle[slots],
        problem.today.bay[slots],
        problem.warehouse.routing,
    )
    turn = aisle if routing == "sequence" else np.unique(aisle, return_inverse=True)[1]
    return np.lexsort([np.where((turn % 2 == 1) & (routing != "return"), -bay, bay), aisle])


def scans(problem, seed=0, *, scan_first=False, evenly=False, idle=0, pickers=3):
    """Rows of ORDERS, with 25% noise, and a break after 1% of the scans.

    With `evenly`, only a tour's time is the model's, and its scans are spread evenly over it.
    """
    rng, orders, today = np.random.default_rng(seed), problem.orders, problem.today
    slot_of, cart = today.slot_of(len(problem.skus)), carts_of(problem)
    whole = order_costs(as_tours(orders, cart), slot_of, today, problem.warehouse).seconds
    order_of = orders.order_of_line()
    clock, rows = np.zeros(pickers), []
    for tour in range(cart.max() + 1):
        lines = np.flatnonzero(cart[order_of] == tour)
        lines = lines[in_route_order(problem, slot_of[orders.sku[lines]])]
        slots = slot_of[orders.sku[lines]]
        if evenly:
            times = np.append(np.full(len(lines), whole[tour] / len(lines)), 0)
        else:
            times = np.array(legs(problem, slots, np.count_nonzero(cart == tour), scan_first))
        times = times * rng.lognormal(-(0.25**2) / 2, 0.25, 1 if evenly else len(times))
        times += (rng.random(len(times)) < 0.01) * rng.uniform(300, 2400, len(times))
        picker = int(clock.argmin())
        if clock[picker] % 86400 > SHIFT:
            clock[picker] += 86400 - clock[picker] % 86400
        at = clock[picker] + rng.exponential(idle) + np.cumsum(times)
        clock[picker] = at[-1]
        stamps = np.datetime64("2025-03-03T06:00:00") + at.astype(int)
        rows += [
            {
                "order": f"O{order_of[line]}",
                "sku": problem.skus.name[orders.sku[line]],
                "date": str(stamp).replace("T", " "),
                "picker": f"U{picker}",
                "tour": f"T{tour}",
                "slot": today.name[slot],
            }
            for line, slot, stamp in zip(lines, slots, stamps, strict=False)
        ]
    return rows


def write_scans(problem, rows, folder, without=()):
    """The arguments of `calibrate`. The warehouse file has the paper's times."""
    files = write_case(
        replace(problem, warehouse=replace(problem.warehouse, seconds=Seconds())), folder
    )
    if carts := problem.warehouse.carts:
        files[2].write_text(f"{files[2].read_text()}[carts]\norders = {carts.orders}\n")
    with files[0].open("w", newline="") as file:
        columns = [name for name in rows[0] if name not in without]
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    arguments = [*files[:2], "--warehouse", files[2], "--out", folder / "fitted.toml"]
    return ["calibrate", *map(str, arguments)]


def fitted(folder):
    files = (folder / name for name in ("orders.csv", "slots.csv"))
    return pt_slap.load(*files, warehouse=folder / "fitted.toml").warehouse
