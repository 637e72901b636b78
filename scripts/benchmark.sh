#!/usr/bin/env bash
# Sets up .venv, then measures what the manual reports. See --help for its sections.
set -euo pipefail
scripts=$(cd "$(dirname "$0")" && pwd)
"$scripts/setup.sh"
PYTHONPATH="$scripts" exec "$scripts/../.venv/bin/python" -m benchmarks "$@"
