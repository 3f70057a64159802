"""Compiled search code: free functions over arrays."""
