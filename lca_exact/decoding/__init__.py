"""Decoders, from syndromes to corrections, and how often they fail."""
