"""A checkpoint reads back as it was, and any other file is refused with the reason."""

import io
import json
import re
from dataclasses import replace

import h5py
import numpy as np
import pytest

from pt_slap.errors import InputError
from pt_slap.model.audit import Audit, TableAudit
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Layout, Seconds, Warehouse
from pt_slap.readers import load
from pt_slap.run import driver
from pt_slap.run.checkpoint import schema
from pt_slap.run.checkpoint.content import Checkpoint, same_problem
from pt_slap.run.checkpoint.image import SEAL_BYTES, Damaged, from_image, seal, to_image
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.watcher import Watcher
from tests.cases import ROOT, random_warehouse, texts
from tests.running import interrupted, ruled_problem


def detailed_problem():
    """Each tour is a wave of two sales orders, and one quantity is not known."""
    problem = ruled_problem()
    orders, line = problem.orders, np.arange(len(problem.orders.sku))
    tour = orders.order_of_line()
    lines = {
        "wave": [f"W{k:03}" for k in tour],
        "order": 2 * tour + line % 2,
        "sku": problem.skus.name[orders.sku],
        "qty": [None, *(1 + line[1:] % 5).tolist()],
        "date": orders.day[tour] + line.astype("timedelta64[m]"),
    }
    slots = {"slot": problem.skus.name, "sku": problem.skus.name}
    slots |= {name: [1] * len(problem.skus) for name in ("aisle", "bay", "level")}
    read = load(lines, slots)
    number = np.array([int(name[1:]) for name in read.skus.name])
    return replace(problem, orders=read.orders, **renamed(problem, number))


def renamed(problem, old):
    """The SKUs and today's slotting, where SKU `k` is the one that was `old[k]`."""
    skus = problem.skus.take(old)
    new = np.append(np.argsort(old), EMPTY)
    return {"skus": skus, "today": problem.today.holding(new[problem.today.sku])}


@pytest.fixture(scope="module")
def checkpoint(tmp_path_factory):
    """With every field filled."""
    options = {"steps": 20_000, "time": 1e4, "replicas": 3, "max_moves": 40, "half_life": 30}
    terms = {"minutes_per_move": 2, "weeks": 3, "checkpoint_every": 60}
    folder = interrupted(detailed_problem(), tmp_path_factory.mktemp("run"), **options, **terms)
    driver.resume(folder, Watcher())
    return Store(folder).load(print)


@pytest.fixture(scope="module")
def image(checkpoint):
    return bytes(to_image(checkpoint))


def edited(image, edit, reseal=True):
    content = io.BytesIO(image)
    with h5py.File(content, "r+") as file:
        edit(file)
    image = content.getvalue()
    return seal(image) + image[SEAL_BYTES:] if reseal else image


def test_all_reads_back(checkpoint, image):
    again = from_image(image, "it")
    assert same_problem(again.problem, checkpoint.problem)
    assert same_problem(again.problem, detailed_problem())
    assert again.problem.orders.names()[:2].tolist() == ["W000", "W001"]
    assert again.run.request == checkpoint.run.request
    assert again.run.state.budget == checkpoint.run.state.budget
    assert bytes(to_image(again)) == image


def test_a_fractional_quantity_reads_back_exactly(checkpoint):
    orders = checkpoint.problem.orders
    problem = replace(checkpoint.problem, orders=replace(orders, quantity=orders.quantity / 10))
    again = from_image(bytes(to_image(Checkpoint(problem, checkpoint.run))), "it").problem
    assert same_problem(again, problem)
    assert not same_problem(again, checkpoint.problem)


def test_any_text_and_any_settings_read_back(checkpoint):
    problem = checkpoint.problem
    odd = ["", " a ", "Größe", "倉庫", "📦", "a\r\nb", "\udce9", "\ufeff", "x" * 70_000]
    names = texts([*odd, *problem.skus.name[len(odd) :]])
    table = TableAudit("orders", "caf\udce9.csv", {"sku": "品番"}, 2, 1, {"blank": 1}, ("é",))
    problem = replace(
        problem,
        skus=replace(problem.skus, name=names),
        warehouse=random_warehouse(3, shelves="movable", routing="optimal"),
        audit=Audit((table,), tuple(odd), {"\0": 3}, reshaped=True),
    )
    again = from_image(bytes(to_image(Checkpoint(problem, checkpoint.run))), "it").problem
    assert again.skus.name.tolist() == names.tolist()
    assert (again.warehouse, again.audit) == (problem.warehouse, problem.audit)

    names[0] = "a\0b"
    with pytest.raises(InputError, match="NUL"):
        to_image(Checkpoint(problem, checkpoint.run))


def test_the_docs_name_all_that_plain_h5py_finds(image, tmp_path):
    (tmp_path / "checkpoint.h5").write_bytes(image)
    names = set()
    with h5py.File(tmp_path / "checkpoint.h5") as file:
        assert file.attrs["format_version"] == 2
        assert file["problem/skus/name"].asstr()[0] == "P0"
        file.visititems(lambda path, member: names.update(path.split("/"), member.attrs))
    quoted = " ".join(re.findall("`(.+?)`", (ROOT / "docs/checkpoints.md").read_text()))
    assert names - set(re.findall(r"\w+", quoted)) == set()


def test_any_flipped_bit_is_caught(image):
    rng = np.random.default_rng(0)
    heads = [*range(0, 120, 3), *range(SEAL_BYTES - 2, SEAL_BYTES + 300, 2)]
    for at in [*heads, *rng.integers(len(image), size=200), len(image) - 1]:
        flipped = bytearray(image)
        flipped[at] ^= 1 << rng.integers(8)
        with pytest.raises(Damaged, match=r"damaged|cut short"):
            from_image(bytes(flipped), "it")


def test_a_cut_or_lengthened_file_is_caught(image):
    for size in (100, SEAL_BYTES, 600, len(image) // 2, len(image) - 1):
        with pytest.raises(Damaged, match=f"cut short: it has {size:,} of {len(image):,} bytes"):
            from_image(image[:size], "it")
    with pytest.raises(Damaged, match="empty"):
        from_image(b"", "it")
    with pytest.raises(Damaged, match="checksum"):
        from_image(image + b"\0", "it")


@pytest.mark.parametrize("reseal", [True, False])
def test_a_newer_file_is_not_taken_for_a_damaged_one(image, reseal):
    newer = edited(image, lambda file: file.attrs.update(format_version=3), reseal)
    with pytest.raises(InputError, match=r"newer pt-slap.*upgrade") as caught:
        from_image(newer, "it")
    assert not isinstance(caught.value, Damaged)


@pytest.mark.parametrize("attributes", [{}, {"format": "other", "format_version": 7}])
def test_a_foreign_file_is_refused(attributes):
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file["weights"] = [1, 2]
        file.attrs.update(attributes)
    for foreign in (content.getvalue(), b"order,sku\n1,A\n"):
        with pytest.raises(InputError, match="not a pt-slap checkpoint"):
            from_image(foreign, "it")


def warehouse_json(**settings):
    return json.dumps(schema._WAREHOUSE.encode(Warehouse(**settings)))


FAR = Layout(aisle_positions={"1": 1e6})
FLAWS = [
    ("problem/orders/sku", 10**6, "unknown SKU"),
    ("problem/orders/sku", -1, "unknown SKU"),
    ("problem/orders/start", 10**9, "lines are out of range"),
    ("problem/orders/quantity", 0, "quantity"),
    ("problem/orders/quantity", np.inf, "quantity"),
    ("problem/orders/time", -2, "time of day"),
    ("problem/orders/position", 150, "no name"),
    ("problem/orders/names", 255, "not UTF-8"),
    ("problem/today/aisle", 4, "aisle is out of range"),
    ("problem/today/bay", 0, "bay is out of range"),
    ("problem/today/bay", 2**40, "bay is out of range"),
    ("problem/today/level", -1, "level is out of range"),
    ("problem/today/sku", 10**6, "unknown SKU"),
    ("problem/today/max_weight", np.nan, "weight limit"),
    ("problem/skus/weight", np.inf, "weight"),
    ("problem/skus/weight", 1e99, "breaks a rule"),
    ("run/state/replicas/item", -1, "each item once"),
    ("run/state/replicas/place", 10**6, "each place once"),
    ("run/state/best/item", 10**6, "each item once"),
    ("run/state/ladder/replica", 3, "each replica once"),
    ("run/state/ladder/spacing", np.nan, "rungs"),
    ("run/state/history/best", np.inf, "history"),
    ("run/final/plan/sku", 10**6, "unknown SKU"),
    ("run/final/plan/zone", "other", "breaks a rule"),
    ("run@made", "yesterday", "date is impossible"),
    ("run/state@hot", np.nan, "temperature"),
    ("run/state@cold", 0.0, "temperature"),
    ("run/state@move_price", -1.0, "price of a move"),
    ("run/state@iterations", -1, "counter"),
    ("/@format_version", -1, "format version"),
    ("/@format_version", "two", "format version"),
    ("run/state@scans", -1, "counter"),
    ("run/state@steps", "many", "wrong type"),
    ("run/state/budget@from_progress", 2.0, "budget"),
    ("run/request/parameters@schedule", "other", "schedule"),
    ("run/request/parameters@max_moves", -1, "max_moves"),
    ("problem@warehouse", warehouse_json(routing="other"), "routing cannot be"),
    ("problem@warehouse", warehouse_json(seconds=Seconds(bay=-1)), "bay must be"),
    ("problem@warehouse", warehouse_json(seconds=Seconds(bay="2")), "bay is of the wrong type"),
    ("problem@warehouse", warehouse_json(seconds=Seconds(cross=1e6), layout=FAR), "too large"),
    ("problem@warehouse", warehouse_json(routing="midpoint", layout=FAR), "positions that rise"),
    ("problem@warehouse", "{}", "warehouse/routing is missing"),
    ("problem@audit", "[]", "audit is of the wrong type"),
    ("problem@audit", "{", "not JSON"),
    ("problem/skus/name", b"\xff", "not UTF-8"),
    ("problem/skus/size", "other", "no slot|room|size"),
]


@pytest.mark.parametrize(("place", "value", "reason"), FLAWS)
def test_a_wrong_value_under_a_good_seal_is_caught(image, place, value, reason):
    path, _, attribute = place.partition("@")

    def edit(file):
        if attribute:
            file[path].attrs[attribute] = value
        else:
            file[path][... if value == 1e99 else (-1,) * file[path].ndim] = value

    with pytest.raises(Damaged, match=reason):
        from_image(edited(image, edit), "it")


@pytest.mark.slow
@pytest.mark.parametrize("change", [lambda a: a[:-1], lambda a: a[None], lambda a: a[0], None])
def test_every_array_is_checked_for_its_shape(image, change):
    paths = []
    with h5py.File(io.BytesIO(image)) as file:
        file.visititems(lambda path, it: paths.append(path) if hasattr(it, "shape") else None)

    def edit(file):
        values, dtype = file[path][()], file[path].dtype
        del file[path]
        if change:
            file.create_dataset(path, data=change(values), dtype=dtype)

    assert len(paths) > 40
    for path in paths:
        optional = path.endswith(("quantity", "time"))
        shorter_name = path.endswith("/names") and change and change(np.zeros(2)).shape == (1,)
        if not shorter_name and (change or not optional):
            with pytest.raises(Damaged):
                from_image(edited(image, edit), path)
