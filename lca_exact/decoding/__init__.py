"""Decoders: from syndromes to corrections."""
