"""Reading and writing users' files; presets and example data."""
