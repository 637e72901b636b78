#!/usr/bin/env bash
# Sets up .venv, then runs the linters and the tests.
#
#   scripts/test.sh [--quick] [PYTEST ARGUMENTS]
#
# --quick leaves out the tests marked "slow".
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
export PATH="$PWD/.venv/bin:$PATH"
unset PYTHONDONTWRITEBYTECODE  # Or each process that a test starts would compile its modules again.

if [ "${1:-}" = --quick ]; then
    set -- -m "not slow" "${@:2}"
fi
ruff check .
ruff format --check .
mypy
pytest -q -n 2 --dist worksteal "$@"
