"""Measures how quickly the window answers."""
