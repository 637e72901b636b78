import pytest

from pt_slap.cli import main
from tests.cases import write_case
from tests.running import ruled_problem

INPUTS = """
orders = "case/orders.csv"
slots = "case/slots.csv"
skus = "case/skus.csv"
warehouse = "case/warehouse.toml"
"""


@pytest.fixture
def scenarios(tmp_path):
    """Writes a SCENARIOS file, whose scenarios have a small case unless they name another."""
    write_case(ruled_problem(), tmp_path / "case")

    def write(text):
        (tmp_path / "sweep.toml").write_text(INPUTS + text)
        return tmp_path / "sweep.toml"

    return write


@pytest.fixture
def sweep(scenarios, tmp_path, capsys):
    """Sweeps into `out`. Returns the exit status, standard output and standard error."""

    def run(text, *options):
        status = main(["sweep", str(scenarios(text)), "--out", str(tmp_path / "out"), *options])
        return status, *capsys.readouterr()

    return run
