"""Writes the tutorial's exports into a folder: the invented shop of `pt-slap demo --case shop`, as
its warehouse system would record it, with a timestamp on each pick."""

import csv
import random
import sys
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import groupby
from pathlib import Path

from pt_slap.model.problem import Problem
from pt_slap.model.shop import SETTINGS, shop
from pt_slap.readers.settings.warehouse import read_warehouse

# The true times in seconds, which `calibrate` is to find. Pickers walk at 0.75 m/s.
BAY, AISLE, TOUR, ORDER, PICK = 2, 4, 60, 10, (8, 6, 10)
CART, BEHIND = 8, (6, 12)
CROSS_AISLES = 0, 7, 14, 21  # In bays from the front. A cross aisle is one bay wide.
DEPOT = 0, 0


def walk(here: tuple[int, int], there: tuple[int, int]) -> int:
    """The seconds from one aisle and bay to another."""
    y, z = (bay + sum(each < bay for each in BEHIND) for _, bay in (here, there))
    if here[0] == there[0]:
        return BAY * abs(y - z)
    bays = min(abs(y - at) + abs(z - at) for at in CROSS_AISLES)
    return BAY * bays + AISLE * abs(here[0] - there[0])


def scans(problem: Problem, rng: random.Random) -> Iterator[Sequence[object]]:
    """One picker works through each day's orders, a cart at a time, at an uneven pace."""
    orders, slots, names = problem.orders, problem.today, problem.skus.name
    assert orders.day is not None
    assert orders.quantity is not None
    slot_of, order_of = slots.slot_of(len(names))[orders.sku], orders.order_of_line()
    lines = [list(some) for _, some in groupby(range(len(order_of)), order_of.__getitem__)]

    def along_route(line: int) -> tuple[int, int]:
        aisle, bay = slots.aisle[slot_of[line]], slots.bay[slot_of[line]]
        return aisle, -bay if aisle % 2 else bay

    for day, of_day in groupby(range(len(orders)), orders.day.tolist().__getitem__):
        # Carts that were always full would not tell the time for an order from that for a tour.
        waiting = [order for order in of_day if rng.random() < 0.9]
        clock, here = datetime.combine(day, time(8)), DEPOT
        for first in range(0, len(waiting), CART):
            cart = waiting[first : first + CART]
            seconds, here = walk(here, DEPOT) + TOUR + ORDER * len(cart), DEPOT
            for line in sorted((line for order in cart for line in lines[order]), key=along_route):
                slot = slot_of[line]
                there = int(slots.aisle[slot]), int(slots.bay[slot])
                seconds += walk(here, there) + PICK[slots.level[slot] - 1]
                clock += timedelta(seconds=seconds * rng.uniform(0.7, 1.3))
                order, units = f"{day:%m%d}-{order_of[line]:04}", int(orders.quantity[line])
                yield order, names[orders.sku[line]], units, f"{clock:%Y-%m-%d %H:%M:%S}"
                seconds, here = 0, there


def bins(problem: Problem) -> Iterator[Sequence[object]]:
    slots = problem.today
    assert slots.litres is not None
    skus = [problem.skus.name[sku] if sku >= 0 else "" for sku in slots.sku]
    return zip(slots.name, slots.aisle + 1, slots.bay, slots.level, slots.litres, skus, strict=True)


def write(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def main(folder: Path) -> None:
    history, next_month = shop(read_warehouse(tomllib.loads(SETTINGS)).warehouse)
    skus, rng = history.skus, random.Random(0)
    assert skus.litres is not None
    folder.mkdir(exist_ok=True)
    for name, problem in ("orders.csv", history), ("next-month.csv", next_month):
        write(folder / name, "Order No.,Item No.,Quantity,Timestamp", scans(problem, rng))
    write(folder / "slots.csv", "Bin Code,Aisle,Bay,Level,Litres,Item No.", bins(history))
    write(folder / "skus.csv", "Item No.,Litres", zip(skus.name, skus.litres, strict=True))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python make_exports.py FOLDER")
    main(Path(sys.argv[1]))
