"""Other readings of a table that would change the answer. Only cells are read here, never names.

Each check is a rough test with normal errors. It decides whether to ask, and never who wins.
"""
