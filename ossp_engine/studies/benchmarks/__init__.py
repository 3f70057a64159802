"""Measurements of speed and quality, for `ossp benchmark` and for `python -m`."""
