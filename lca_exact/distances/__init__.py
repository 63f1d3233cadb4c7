"""Distances: which search suits a code, and what its answer means."""
