"""The pages of docs/, read in the window."""
