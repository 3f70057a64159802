"""The OSSP Planner window."""
