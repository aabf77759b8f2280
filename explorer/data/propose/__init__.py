"""Guessing what a table means. This is the only code that reads what a column is called.

A name may rank a guess or raise a question. It never clears a question, and never changes what is
read from the columns that the user has named.
"""
