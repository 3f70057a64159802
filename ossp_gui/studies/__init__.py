"""The dialogs of the Studies menu."""
