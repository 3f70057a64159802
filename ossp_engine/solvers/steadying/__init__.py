"""The last step of a search that began from an earlier plan: among plans as good, the one that moves least."""
