"""Data whose true tree is known, for teaching and for the benchmarks."""
