(** * The specification

    What the theorems mean, in the conventions of arXiv:2508.04819. Coq checks all but this part and the code.
    Real numbers are the standard library's Cauchy sequences, which need no axiom; [==] is their equality. *)

From Coq Require Import List ZArith QArith ConstructiveCauchyReals ConstructiveCauchyRealsMult.
Import ListNotations.
Open Scope CReal_scope.

Notation real := CReal.
Definition range (n : Z) : list Z := map Z.of_nat (List.seq 0 (Z.to_nat n)). (* 0, 1, ..., n - 1 *)
Definition count {A} (l : list A) : Z := Z.of_nat (length l).
Fixpoint sum {A} (l : list A) (f : A -> real) : real := match l with [] => 0 | a :: l => f a + sum l f end.
Fixpoint power (x : real) (n : nat) : real := match n with O => 1 | S n => x * power x n end.
Definition whole (x : real) : Prop := exists n : Z, x == inject_Z n.

(** A code as it is written down. [Root i n] is the n-th power of the code's root number i, from 0. *)
Inductive number := Rational (q : Q) | Root (i n : nat) | Plus (a b : number) | Times (a b : number).
Record entry := At { place : Z; amount : number }.
Record generator := Generator { phase : Q; entries : list entry }. (* exp(2 pi i phase) W(entries) *)
Record code := { modes : nat; qudits : list positive; roots : list (nat * number); generators : list generator }.

Section Meaning.
Variables (C : code) (root : nat -> real).

Fixpoint value (x : number) : real :=
  match x with
  | Rational q => inject_Q q | Root i n => power (root i) n
  | Plus a b => value a + value b | Times a b => value a * value b
  end.

(** If the code lists (n, x) as its root number i, then [root i] is the n-th root of x that is not negative. *)
Definition are_roots : Prop :=
  forall i n x, nth_error (roots C) i = Some (n, x) -> 0 <= root i /\ power (root i) n == value x.

(** Phase space. A vector has p position shifts and p momentum shifts, in units of sqrt(2 pi), then k powers of X
    and k powers of Z. It stands for the operator W(v), with W(u) W(v) = exp(-pi i form(u, v)) W(u + v). *)
Definition vector := Z -> real.
Definition p : Z := Z.of_nat (modes C).
Definition k : Z := count (qudits C).
Definition levels (j : Z) : positive := nth (Z.to_nat j) (qudits C) 1%positive.
Definition x_place (j : Z) : Z := 2 * p + j.
Definition z_place (j : Z) : Z := 2 * p + k + j.
Definition same (u v : vector) : Prop := forall i, (0 <= i < 2 * p + 2 * k)%Z -> u i == v i.
Definition area (u v : vector) (i j : Z) : real := u i * v j - u j * v i.
Definition form (u v : vector) : real :=
  sum (range p) (fun i => area u v i (p + i))
  + sum (range k) (fun j => inject_Q (1 # levels j) * area u v (x_place j) (z_place j)).
Definition vector_of (g : generator) : vector :=
  fun i => sum (entries g) (fun e => if (place e =? i)%Z then value (amount e) else 0).

(** The stabilizer group: all products of powers of the generators, and of X^c = Z^c = 1 on each qudit of c levels.
    [in_group t v] says that exp(2 pi i t) W(v) is such a product. *)
Definition identity (at_place : Z -> Z) (j : Z) := Generator 0 [At (at_place j) (Rational (Zpos (levels j) # 1))].
Definition all_generators := generators C ++ map (identity x_place) (range k) ++ map (identity z_place) (range k).
Inductive in_group : real -> vector -> Prop :=
| empty_product : in_group 0 (fun _ => 0)
| one_more_factor g (n : Z) t v : In g all_generators -> in_group t v ->
    in_group (t + inject_Z n * (inject_Q (phase g) - inject_Q (1 # 2) * form (vector_of g) v))
             (fun i => v i + inject_Z n * vector_of g i).
Definition stabilizer (v : vector) : Prop := exists t u, in_group t u /\ same u v.

(** A logical is any real vector whose operator commutes with every generator. For X^c and Z^c, that says that
    its qudit powers are whole. It is nontrivial if no phase makes it a stabilizer. *)
Definition logical (v : vector) : Prop := forall g, In g all_generators -> whole (form (vector_of g) v).
Definition nontrivial (v : vector) : Prop := logical v /\ ~ stabilizer v.

Definition generators_commute : Prop := forall g, In g all_generators -> logical (vector_of g).
Definition no_scalar_but_one : Prop := forall t v, in_group t v -> same v (fun _ => 0) -> whole t.

(** Logicals modulo stabilizers are the direct sum of cyclic groups of these orders. *)
Definition logical_group_is (orders : list Z) : Prop :=
  exists l : Z -> vector,
    let combination (a : Z -> Z) i := sum (range (count orders)) (fun j => inject_Z (a j) * l j i) in
    (forall a, logical (combination a)) /\
    (forall v, logical v -> exists a, stabilizer (fun i => v i - combination a i)) /\
    (forall a, stabilizer (combination a) <->
               forall j, (0 <= j < count orders)%Z -> (nth (Z.to_nat j) orders 1 | a j)%Z).

(** The code holds logical qudits of sizes K1 | K2 | ..., each with an X and a Z. Its dimension is their product. *)
Fixpoint chain (l : list Z) : Prop :=
  match l with [] => True | a :: l => (1 < a)%Z /\ (a | hd a l)%Z /\ chain l end.
Definition dimension_is (dimension : Z) (factors : list Z) : Prop :=
  logical_group_is (factors ++ factors) /\ chain factors /\ dimension = fold_right Z.mul 1%Z factors.

(** A squared distance, in units of 2 pi, is the least squared length of all nontrivial logicals of a kind. *)
Inductive kind := PureDisplacement | AnyQuditError.
Inductive extended := Finite (x : number) | Infinite.
Definition allowed (errors : kind) (v : vector) : Prop :=
  match errors with PureDisplacement => forall i, (2 * p <= i < 2 * p + 2 * k)%Z -> v i == 0 | _ => True end.
Definition squared_length (v : vector) : real := sum (range (2 * p)) (fun i => v i * v i).
Definition squared_distance_is (errors : kind) (d : extended) : Prop :=
  match d with
  | Finite d => (exists v, nontrivial v /\ allowed errors v /\ squared_length v == value d) /\
                (forall v, nontrivial v -> allowed errors v -> value d <= squared_length v)
  | Infinite => forall v, nontrivial v -> ~ allowed errors v
  end.

(** The qudit distance is the least number of qudits on which a nontrivial logical acts. *)
Definition acts_only_on (support : list Z) (v : vector) : Prop :=
  forall j, (0 <= j < k)%Z -> ~ In j support ->
    whole (inject_Q (1 # levels j) * v (x_place j)) /\ whole (inject_Q (1 # levels j) * v (z_place j)).
Definition qudit_distance_is (d : Z) : Prop :=
  (exists v support, nontrivial v /\ acts_only_on support v /\ count support = d) /\
  (forall v support, nontrivial v -> acts_only_on support v -> (d <= count support)%Z).
End Meaning.
