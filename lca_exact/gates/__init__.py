"""Logical gates, equivalence of codes, and their standard form."""
