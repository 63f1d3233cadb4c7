"""Exact real numbers with roots, and matrices of them. No physics."""
