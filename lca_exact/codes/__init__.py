"""The code, its constructors, and what is computed from it."""
