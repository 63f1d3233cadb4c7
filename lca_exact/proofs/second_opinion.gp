\\ The checks. Nothing below depends on the certificate, and only the logicals' exponents are taken as a witness.
\\ A root is a polynomial in variables that stand for BASES[i]^(1/INDEX) and for the square root of each of SUMS.

need(ok, what) = if (!ok, print("NOT VALID: ", what); quit(1));

lower(f, v, n, value) = if (f == 0, 0, sum(i = 0, poldegree(f, v), polcoef(f, i, v) * value^(i \ n) * v^(i % n)));
simple(f) =
{
  for (i = 1, #SUMS, f = lower(f, nested[i], 2, SUMS[i]));
  for (i = 1, #BASES, f = lower(f, plain[i], INDEX, BASES[i]));
  simplify(f);
}
tidy(M) = matrix(matsize(M)[1], matsize(M)[2], i, j, if (type(M[i, j]) == "t_POL", simple(M[i, j]), M[i, j]));
integral(M) = for (j = 1, matsize(M)[2], for (i = 1, matsize(M)[1], if (type(M[i, j]) != "t_INT", return(0)))); 1;
times(A, B) = if (matsize(A)[2] && matsize(B)[2], tidy(A * B), matrix(matsize(A)[1], matsize(B)[2]));
flipped(A) = matrix(matsize(A)[2], matsize(A)[1], i, j, A[j, i]);
paired(h) = matrix(2 * #h, 2 * #h, i, j, if (j == i + #h, h[i], if (i == j + #h, -h[j])));
pairing(A, B) = times(flipped(A), times(J, B));

\\ The phase of the product of the generators to the powers x.
phase(x) = sum(i = 1, #x, if (x[i], x[i] * (phi[i] - sum(j = i + 1, #x, x[j] * gram[i, j]) / 2)));

\\ Rational rows with the same kernel as a matrix of roots.
rational_rows(M) =
{
  my(pending = vector(matsize(M)[1], i, M[i, ]));
  foreach (concat(nested, plain), v,
    my(parts = List());
    foreach (pending, row, for (e = 0, INDEX - 1, my(part = apply(f -> simplify(polcoef(f, e, v)), row)); if (part != 0, listput(parts, part))));
    pending = Vec(parts));
  matrix(#pending, matsize(M)[2], i, j, pending[i][j]);
}

check() =
{
  my(p = mode_rows / 2, k = #qudits, n = #phases, N = n + 2 * k, moduli = concat(qudits, qudits), size = 2 * p + 2 * k);
  need(modes == p && claimed_qudits == qudits && vecmin(concat(qudits, [2])) > 1, "the claim on modes or qudits is false");
  for (i = 1, #BASES, need(!ispower(BASES[i]) && sum(j = 1, #BASES, gcd(BASES[i], BASES[j]) > 1) == 1, "the bases are not independent"));
  my(modal = paired(vector(p, i, 1)), digital = paired(vector(k, i, 1 / qudits[i])));
  J = matrix(size, size, i, j, if (i <= 2 * p && j <= 2 * p, modal[i, j], if (i > 2 * p && j > 2 * p, digital[i - 2 * p, j - 2 * p])));
  my(G = tidy(matrix(size, N, i, j, if (j > n, (i - 2 * p == j - n) * moduli[j - n], if (i <= 2 * p, t_cv[i, j], t_dv[i - 2 * p, j])))));
  need(integral(t_dv), "a power of X or Z is not an integer");
  phi = concat(phases, vector(2 * k));
  gram = pairing(G, G);
  need(integral(gram), "the generators do not commute");

  my(rows = rational_rows(G), relations = if (matsize(rows)[1] && N, matkerint(rows * denominator(rows, 1)), matid(N)));
  for (j = 1, #relations, need(frac(phase(relations[, j])) == 0, "the phases are inconsistent"));
  my(elementary = vecsort(select(x -> x, if (N, matsnf(gram), []))), rank = N - #relations, rotors = rank - #elementary);
  if (rotors,
    my(B = G * vecextract(matid(N), matindexrank(rows)[2]));
    need(simple(matdet(times(flipped(B), B))) != 0, "the group is dense"));
  my(factors = select(x -> x > 1, vector(#elementary / 2, j, elementary[2 * j])));
  need(factors == logical_dimensions && vecprod(factors) == dimension, "the claim on the dimension or its factors is false");
  need(logical_rotors == rotors && logical_modes == p + k - #elementary / 2 - rotors, "the claim on logical modes or rotors is false");

  my(L = tidy(logicals), orders = concat(factors, factors));
  need(matsize(L)[2] == #orders && integral(matrix(2 * k, #orders, i, j, L[2 * p + i, j])), "the logicals are malformed");
  need(integral(pairing(G, L)), "a logical does not commute with the stabilizers");
  need(integral(pairing(L, L) - paired(apply(x -> 1 / x, factors))), "the logicals are not canonical pairs");
  for (j = 1, #orders,
    \\ The witness refers to generators with reduced powers, so move the difference to the vectors c e.
    my(x = vectorv(N, i, logical_powers[j, i]));
    for (i = 1, 2 * k, x[n + i] -= sum(m = 1, n, x[m] * (t_dv[i, m] \ moduli[i])));
    need(integral(Mat(x)) && tidy(Mat(G * x - orders[j] * L[, j])) == 0, "a logical's K-th power is not in the lattice");
    need(frac(phase(x) - orders[j] * logical_phases[j]) == 0, "a logical's K-th power has the wrong phase"));

  if (type(torus) == "t_MAT",
    need(times(flipped(t_cv), times(modal, t_cv)) == torus - commutation, "t_cv^T J t_cv is not Theta - Z");
    need(matdet(torus - commutation) * vecprod(qudits)^2 == dimension^2, "K is not |Pf(Theta - Z)| times the product of the c"));
  print("VALID: the generators make a stabilizer group of dimension ", dimension, " with factors ", factors, ", and the logicals are canonical and complete.");
  quit(0);
}

iferr(check(), problem, print("NOT VALID: the data are malformed: ", problem); quit(1));
print("NOT VALID: the checks did not finish");
quit(1);
