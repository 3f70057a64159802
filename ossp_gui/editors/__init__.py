"""The tables in which a shop is edited."""
