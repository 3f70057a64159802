"""The plan on paper: Gantt pages, dispatch lists and route cards."""
