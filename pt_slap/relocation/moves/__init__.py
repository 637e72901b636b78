"""The list of moves that leads from today's slotting to a plan, by a greedy heuristic.

| Word | Meaning |
|---|---|
| Goal | An SKU's slot in the plan |
| Step, row | The move of one SKU, or the refit of one shelf: a row of `moves.csv` |
| Job | An ejection chain or a refit, which takes some SKUs to their goals and keeps all rules |
| Parking | An SKU that a job displaces goes to a free slot, and on to its goal in a later job |
| Staging | An SKU waits on the floor within a job, because moves block each other |
| Segment | Steps after which work can stop. A group is one or more segments |

`groups.list_moves` is the entry. In each round (`rounds`), all possible jobs are estimated
(`ranking`), the leading ones are built (`jobs`) and put in sequence (`steps`) as `candidates`, and
the best of those are applied to the `state`. Then `savings` prices the list, and `cuts` groups it.
"""
