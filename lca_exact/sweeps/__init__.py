"""Certifying many codes into a table: the jobs, the processes that run them, and the table."""
