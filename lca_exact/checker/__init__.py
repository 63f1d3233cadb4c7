"""Checks lca-exact certificates, with the standard library alone and no code of the engine's.

It finds nothing: each claim is checked against witnesses by exact multiplication, and each distance by running through
a finite list of candidates. Conventions: a vector lists p position shifts and p momentum shifts in units of sqrt(2 pi),
then k powers of X and k powers of Z. With J = [[0, 1], [-1, 0]] on each mode and that over c on each qudit,
W(u) W(v) = exp(-pi i u.J.v) W(u + v), and an operator is exp(2 pi i phase) W(vector).
"""
