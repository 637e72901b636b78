"""Writes slots.csv, paths.csv and nodes.csv here, from the coordinates in df_lines.csv."""

import csv
import json
import math
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

FRONT, REAR = (
    5.5,
    50,
)  # The cross aisles, and a start at x = 0, are those of the data's own project.


def write(name, header, rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])


with Path("df_lines.csv").open() as file:
    lines = {line["Location"]: line for line in csv.DictReader(file)}
faces, depths, slots = defaultdict(set), defaultdict(set), []
for slot, line in lines.items():
    aisle, (x, y) = line["Alley_Number"], json.loads(line["Coord"])
    faces[aisle].add(x)
    depths[aisle].add(y)
    slots.append((slot, aisle, f"{aisle}@{y:g}", slot[5], line["SKU"]))

# A picker walks along the middle of an aisle, and reaches both of its faces from there.
at, ways = {"start": (0, FRONT)}, [["start"], []]
for aisle in sorted(faces, key=lambda aisle: min(faces[aisle])):
    middle = (min(faces[aisle]) + max(faces[aisle])) / 2
    nodes = {f"{aisle}@{y:g}": (middle, y) for y in (FRONT, *sorted(depths[aisle]), REAR)}
    at |= nodes
    ways.append(list(nodes))
    ways[0].append(ways[-1][0])
    ways[1].append(ways[-1][-1])

paths = [(a, b, math.dist(at[a], at[b])) for way in ways for a, b in pairwise(way)]
write("slots.csv", "slot aisle node level sku", slots)
write("paths.csv", "from to metres", paths)
write("nodes.csv", "node x y", [(node, *point) for node, point in at.items()])
