"""From a table to arms."""
