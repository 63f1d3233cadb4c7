"""Draw the lattices of the README and of the concepts page again: python docs/pictures.py"""

import itertools
import math
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.lines import Line2D

import lca_exact as lca

FOLDER = Path(__file__).parent
REACH = 2.7  # in units of √(2π)
STABILIZER, LOGICAL = "#1f4e79", "#d1492e"


def commuting_operators(code):
    """The operators near the origin that commute with a one-mode code's stabilizers."""
    x, z = lca.simple_factors(code)[0].generating_logicals
    for m, s in itertools.product(range(-8, 9), repeat=2):
        operator = x**m * z**s
        if max(abs(float(shift)) for shift in operator.position + operator.momentum) < REACH:
            yield operator


def draw_lattice(axes, code, title):
    for operator in commuting_operators(code):
        colour = STABILIZER if code.logical_action(operator).is_scalar else LOGICAL
        style = {"markersize": 3.5, "markerfacecolor": "white"} if operator.weight else {"markersize": 8}
        axes.plot(float(operator.position[0]), float(operator.momentum[0]), "o", color=colour, **style)
    for kind, line in (("pure_displacement", "-"), ("any_qudit_error", "--")):
        radius = math.sqrt(lca.distance(code, kind).squared)
        axes.add_patch(plt.Circle((0, 0), radius, fill=False, linestyle=line, color="black", linewidth=1))
    axes.set(xlim=(-REACH, REACH), ylim=(-REACH, REACH), aspect="equal", title=title)
    axes.set(xlabel="position shift / √(2π)", ylabel="momentum shift / √(2π)")


def lattices():
    figure, (left, right) = plt.subplots(1, 2, figsize=(8.6, 4.9), layout="constrained")
    draw_lattice(left, lca.simple_code(1, 2), "A qubit in a mode (square GKP)")
    draw_lattice(right, lca.simple_code(3, 2), "A qubit in a mode and a qutrit")
    dot = {"marker": "o", "linestyle": ""}
    hollow = dot | {"markersize": 3.5, "markerfacecolor": "white"}
    keys = [
        Line2D([], [], color=STABILIZER, label="stabilizer", **dot),
        Line2D([], [], color=LOGICAL, label="logical", **dot),
        Line2D([], [], color=STABILIZER, label="stabilizer that acts on the qutrit too", **hollow),
        Line2D([], [], color=LOGICAL, label="logical that acts on the qutrit too", **hollow),
        Line2D([], [], color="black", linewidth=1, label="pure-displacement distance"),
        Line2D([], [], color="black", linewidth=1, linestyle="--", label="any-qudit-error distance"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


if __name__ == "__main__":
    lattices().savefig(FOLDER / "lattices.png", dpi=110)
