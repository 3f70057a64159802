"""The results of a run: key figures, charts and the table of jobs."""
