"""`pt-slap init`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pt_slap.cli.inputs import Inputs, check_target, print_audit, takes_reading_options
from pt_slap.errors import InputError


@takes_reading_options
def init(
    inputs: Inputs,
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")] = Path(
        "warehouse.toml"
    ),
) -> None:
    """Write a warehouse file to fill in."""
    from pt_slap.readers.survey import survey
    from pt_slap.writers.files import write_file
    from pt_slap.writers.questionnaire import questionnaire

    check_target("--out", out)
    if out.exists():
        raise InputError(f"--out {out} exists, and may have your answers; choose another name")
    problem, offered = survey(inputs.keywords, inputs.reading)
    write_file(out, questionnaire(problem, offered).encode())
    print_audit(problem.audit)
    print(
        f"\nWrote {out}. Answer its questions, and give it to the other commands with --warehouse."
    )
    if problem.audit.reading:
        print("It has the settings for reading the tables, and any that a note above assumes.")
