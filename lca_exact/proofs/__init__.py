"""Certificates, readable proofs, and the audit of arXiv:2508.04819."""
