"""MOMILP, the paper's mixed-integer programme (section 2.4)."""
