"""That the generators are those of the stated (c, d, theta) or (Theta, Z), and for the latter the Morita identities."""

from fractions import Fraction
from math import gcd, prod
from typing import Any

from .groups import Group
from .matrices import Matrix, read_integers
from .reading import fields, integers, need
from .witnesses import normal_form


def check_simple(group: Group, simple: Any) -> None:
    space, given = group.space, group.given
    roots, p, k = space.roots, space.modes, len(space.qudits)
    cs, ds, thetas = (integers(part, "c, d or theta", p) for part in fields(simple, "the simple code", "c d theta"))
    need(
        all(c > 0 and gcd(c, d) == 1 and c * t + d > 0 for c, d, t in zip(cs, ds, thetas)), "(c, d, theta) is not valid"
    )
    hosts = [j for j in range(p) if cs[j] > 1]
    need([cs[j] for j in hosts] == space.qudits, "the qudits are not those of (c, d, theta)")
    shifts = given.vectors.take(space.cv)
    squares = Matrix.diagonal(roots, [t + Fraction(d, c) for c, d, t in zip(cs, ds, thetas)] * 2)
    is_diagonal = all(i == j for _, i, j, _ in shifts.cells())
    need(is_diagonal and (shifts @ shifts).equals(squares) and shifts.is_dominant(), "t_cv is not sqrt(theta + d/c)")
    cells = [cell for i, j in enumerate(hosts) for cell in ((i, j, -ds[j]), (k + i, p + j, 1))]
    need(given.vectors.take(space.dv).equals(Matrix.rational(roots, 2 * k, 2 * p, cells)), "t_dv is not diag(-d, 1)")
    need(given.phases.is_integer(), "a simple code's phases are not 0")


def check_tori(group: Group, tori: Any, witness: Any) -> None:
    """The main theorem of arXiv:2508.04819. Here T and S keep the rows of blocks with c = 1, as they do there."""
    space, given = group.space, group.given
    roots, n = space.roots, 2 * space.modes
    theta_text, z_text = fields(tori, "the tori", "theta z")
    theta, z = read_integers(roots, theta_text, "theta", n, n), Matrix.read(roots, z_text, "z", n, n)
    names = "mode_form qudit_form clifford a b dual_coefficients dual_torus g"
    mode_form, qudit_form, clifford, a_texts, b_texts, y_text, dual_text, g_text = fields(witness, "the duality", names)
    form, t_cv = theta - z, given.vectors.take(space.cv)
    need((t_cv.T @ Matrix.paired(roots, [1] * space.modes, n) @ t_cv).equals(form), "t_cv^T J t_cv is not Theta - Z")
    mode_blocks = normal_form(form, mode_form, "Theta - Z", chain=False).blocks
    need(2 * len(mode_blocks) == n, "Theta - Z is singular")
    blocks, _, r = normal_form(z, qudit_form, "Z", chain=False)
    k, cs, ds = len(blocks), [h.denominator for h in blocks], [h.numerator for h in blocks]
    need(
        abs(prod(mode_blocks)) * prod(cs) == prod(group.dimensions),
        "K is not |Pf(Theta - Z)| times the product of the c",
    )

    j_dv, turn = (
        Matrix.paired(roots, [Fraction(1, c) for c in cs], 2 * k),
        read_integers(roots, clifford, "L", 2 * k, 2 * k),
    )
    need((turn.T @ j_dv @ turn).equals(j_dv), "L is not symplectic")
    t_dv = turn @ Matrix.diagonal(roots, ds + [1] * k) @ r.take(range(2 * k))  # so T^T J T = (Theta - Z) + Z
    hosts, rows = [j for j in range(k) if cs[j] > 1], t_dv.fractions("t_dv")
    need([cs[j] for j in hosts] == space.qudits, "the qudits are not those of Z")
    need(t_dv.take(hosts + [k + j for j in hosts]).equals(given.vectors.take(space.dv)), "t_dv is not that of Z")
    signs = [(0, i, Fraction(rows[j][i] * rows[k + j][i], 2)) for j in range(k) if cs[j] == 1 for i in range(n)]
    need((given.phases - Matrix.rational(roots, 1, n, signs)).is_integer(), "the phases are not those of the theorem")

    # S = [t_cv Y; S_dv]. Its qudit parts give every Pauli, and by the equation for Y its combinations without a qudit
    # part are all the displacements that commute with T. So S generates everything that commutes with T.
    a, b = integers(a_texts, "a", k), integers(b_texts, "b", k)
    need(all(a[j] * ds[j] + b[j] * cs[j] == 1 for j in range(k)), "a d + b c is not 1")
    y, dual = Matrix.read(roots, y_text, "Y", n, n), Matrix.read(roots, dual_text, "the dual torus", n, n)
    paired_y = form @ y
    scales = Matrix.diagonal(roots, [-Fraction(1, c) for c in cs] * 2 + [1] * (n - 2 * k))
    need(paired_y.equals(r.T @ scales), "S_cv is not that of the theorem")
    s_dv = turn @ Matrix.rational(
        roots, 2 * k, n, [cell for j in range(k) for cell in ((j, k + j, -1), (k + j, j, a[j]))]
    )
    need((paired_y + t_dv.T @ j_dv @ s_dv).is_integer(), "T^T J S is not an integer matrix")
    need((y.T @ (r.T @ scales) + s_dv.T @ j_dv @ s_dv + dual).is_zero(), "S^T J S is not minus the dual torus")

    # The block conditions and the last equation make A^T + C^T dual an inverse of C Theta + D. So g is a product of
    # block triangular elements, and its determinant is 1.
    g = read_integers(roots, g_text, "g", 2 * n, 2 * n)
    top, bottom = g.take(range(n)), g.take(range(n, 2 * n))
    swap = Matrix.rational(roots, 2 * n, 2 * n, [(i, (i + n) % (2 * n), 1) for i in range(2 * n)])
    half = top.T @ bottom
    need((half + half.T).equals(swap), "g is not in O(n,n|Z)")
    point = theta.above(Matrix.diagonal(roots, [1] * n))
    need((top @ point).equals(dual @ (bottom @ point)), "g does not take Theta to the dual torus")
