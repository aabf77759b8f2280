"""From bytes to cells. Nothing here knows what the columns mean."""
