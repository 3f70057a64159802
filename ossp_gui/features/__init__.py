"""What the window can do, one concern a file. Each adds its own menu entries and controls."""
