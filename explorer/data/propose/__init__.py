"""Guessing what a table means."""
