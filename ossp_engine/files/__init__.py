"""Reads and writes shops and their runs."""
