"""`python -m pt_slap` is the `pt-slap` command."""

from pt_slap.cli import main

raise SystemExit(main())
