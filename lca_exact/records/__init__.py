"""The search for good codes, and the table of the best that it has found."""
