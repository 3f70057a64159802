"""Shops, plans and their rules, as immutable values with no I/O."""
