"""The solving methods, behind one interface and one registry."""
