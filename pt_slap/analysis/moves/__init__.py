"""The list of moves that leads from today's slotting to a plan.

`floor` is the warehouse while the work goes on. A job (`jobs`) brings some SKUs to their goals and
leaves a valid slotting. `schedule` chooses the jobs, `steps` puts the moves of one in sequence, and
`groups` gathers the steps into the groups of `moves.csv`.
"""
