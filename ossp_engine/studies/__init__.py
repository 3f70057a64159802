"""Experiments: shops to try methods on, and studies that run the methods and tabulate what they reach."""
