"""Many runs: `simulate`, the cost of batching, and the guarantees checked by simulation."""

from explorer.studies.simulation import Row, compare_rows, simulate, simulate_rows, to_table

__all__ = ["Row", "compare_rows", "simulate", "simulate_rows", "to_table"]
