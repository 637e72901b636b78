"""The options of scripts/emulated-gpu. It becomes the command, so signals and status are kept."""

import argparse
import dataclasses
import os
import signal
import sys

from .build import native_library
from .settings import PREFIX, Settings


def parse() -> tuple[Settings, list[str]]:
    parser = argparse.ArgumentParser(
        prog="emulated-gpu",
        description="Runs a command on an emulated CUDA device.",
        epilog=f"Each option also has an environment variable, such as {PREFIX}MEMORY_MB.",
    )
    for setting in dataclasses.fields(Settings):
        parser.add_argument(
            "--" + setting.name.replace("_", "-"),
            type=setting.type,
            default=argparse.SUPPRESS,
            choices=setting.metadata["choices"],
            help=f"{setting.metadata['help']} (default: {setting.default})",
        )
    parser.add_argument("command", nargs=argparse.REMAINDER, help="the command and its arguments")
    options = vars(parser.parse_args())
    command = options.pop("command")
    if command[:1] == ["--"]:
        del command[0]
    if not command:
        parser.error("give a command to run")
    try:
        return dataclasses.replace(Settings.from_environment(), **options), command
    except ValueError as error:
        parser.error(str(error))


def main() -> None:
    settings, command = parse()
    native_library()
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execvpe(command[0], command, settings.environment())
    except OSError as error:
        print(f"emulated-gpu: {command[0]}: {error.strerror}", file=sys.stderr)
        sys.exit(127 if isinstance(error, FileNotFoundError) else 126)
