"""From a table and a recipe to arms. Nothing here guesses, or reads what a column is called."""
