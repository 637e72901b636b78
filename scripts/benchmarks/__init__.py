"""The figures of docs/benchmarks.md, docs/routing.md and docs/paper.md."""
