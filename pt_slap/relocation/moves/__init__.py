"""The list of moves that leads from today's slotting to a plan.

`state` tracks the slots. A job (`jobs`) brings some SKUs to their goals, which are their slots in
the plan, and leaves a valid slotting; `steps` and `drafts` put its moves in sequence. `rounds` does
the jobs that `ranking` puts first, and `groups` cuts the result into the groups of `moves.csv`.
"""
