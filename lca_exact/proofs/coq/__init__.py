"""A certificate as one file for Coq. Start at `Specification.v`, then `document.py`.

Nothing in this Python is trusted: the checkers in the `.v` files refuse any wrong witness that it writes.
"""
