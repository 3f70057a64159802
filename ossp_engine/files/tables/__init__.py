"""Reads the tables that planners keep: CSV and workbooks, as a matrix or as a list of operations."""
