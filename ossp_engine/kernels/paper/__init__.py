"""The kernels of the paper's heuristics."""
