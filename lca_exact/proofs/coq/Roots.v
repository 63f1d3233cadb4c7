(** * The code's roots exist

    So the theorems, which hold for all such roots, are not empty. A root is the limit of ever narrower brackets. *)

From Coq Require Import List ZArith QArith Lia Bool ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From Coq Require Import ConstructiveCauchyAbs ConstructiveRcomplete.
From LCA Require Import Specification Tables Sums Numbers.
Import ListNotations.
Open Scope CReal_scope.

Lemma fraction_positive n : 0 < inject_Q (1 # n).
Proof. now apply inject_Q_lt. Qed.
Lemma fraction_nonneg n : 0 <= inject_Q (1 # n).
Proof. now apply nonneg_Q. Qed.
#[global] Hint Resolve fraction_nonneg : sign.

Lemma le_in_the_limit a b c : (forall n, a <= b + inject_Q (1 # n) * c) -> a <= b.
Proof.
  assert (Same : forall x y x' y', x < y -> x' == x -> y == y' -> x' < y').
  { intros x y x' y' L X Y. exact (CReal_le_lt_trans _ _ _ (le_equal _ _ X) (CReal_lt_le_trans _ _ _ L (le_equal _ _ Y))). }
  intros H Over. assert (Gap : 0 < a - b) by (apply (Same _ _ _ _ (CReal_plus_lt_compat_l (- b) _ _ Over)); ring).
  pose proof (CReal_inv_l (a - b) (inr Gap)) as Inverse. revert Inverse. generalize ((/ (a - b)) (inr Gap)). intros i Inverse.
  destruct (Rup_pos (c * i)) as [n N]. apply (H n).
  apply (CReal_mult_lt_compat_r _ _ _ Gap), (CReal_mult_lt_compat_l _ _ _ (fraction_positive n)), (CReal_plus_lt_compat_l b) in N.
  apply (Same _ _ _ _ N).
  - rewrite CReal_mult_assoc, Inverse. ring.
  - rewrite <- CReal_mult_assoc, (inverse_cancels n). ring.
Qed.

Lemma power_slope top n : 0 <= top -> exists c, 0 <= c /\ forall a e, 0 <= a -> 0 <= e -> a + e <= top ->
  power (a + e) n <= power a n + e * c.
Proof.
  intros T. induction n as [|n (c & C & IH)]; [exists 0; split; [apply CRealLe_refl|intros; apply le_equal; simpl; ring]|].
  pose proof (proj1 (rising_power top top n (conj T (CRealLe_refl _)))) as P.
  exists (top * c + power top n). split; [auto with sign|]. intros a e A E Top. specialize (IH a e A E Top).
  assert (Low : a <= top) by (apply (le_by (top - (a + e) + e)); [auto with sign|ring]).
  destruct (rising_power a top n (conj A Low)) as [_ High]. simpl.
  apply (le_by ((a + e) * (power a n + e * c - power (a + e) n) + e * c * (top - (a + e)) + e * (power top n - power a n)));
    [auto 7 with sign|ring].
Qed.

Section Root.
Variables (n : nat) (x : real) (Nonneg : 0 <= x).
Definition brackets (a e : real) : Prop := 0 <= a /\ power a (S n) <= x /\ x <= power (a + e) (S n).

Lemma bracket_below e : 0 < e -> forall steps : nat,
  x <= power (inject_Z (Z.of_nat steps) * e + (e + e)) (S n) -> { a | brackets a (e + e) }.
Proof.
  intros E. assert (Same : forall a b, a == b -> power a (S n) == power b (S n)).
  { intros a b H. induction (S n) as [|m IH]; simpl; [easy|now rewrite IH, H]. }
  induction steps as [|steps IH]; intros H.
  { exists 0. split; [apply CRealLe_refl|]. split; [simpl; now rewrite CReal_mult_0_l|].
    rewrite (Same (0 + (e + e)) (inject_Z 0 * e + (e + e))); [easy|rewrite inject_Z_0; ring]. }
  set (a := inject_Z (Z.of_nat (S steps)) * e) in *.
  assert (A : 0 <= a) by (apply CReal_mult_le_0_compat; [apply (inject_Z_le 0); lia|now apply CRealLt_asym]).
  assert (Up : a < a + e) by (apply (CReal_le_lt_trans _ (a + 0)); [apply le_equal; ring|now apply CReal_plus_lt_compat_l]).
  destruct (CRealLt_dec _ _ x (power_lt _ _ n A Up)) as [L|L]; apply CRealLt_asym in L; [now exists a|].
  apply IH. rewrite (Same _ (a + e)); [exact L|]. unfold a. rewrite Nat2Z.inj_succ. unfold Z.succ.
  rewrite inject_Z_plus, inject_Z_1. ring.
Qed.

Lemma bracket_of m : { a | brackets a (inject_Q (1 # m)) }.
Proof.
  set (e := half * inject_Q (1 # m)). assert (E : 0 < e) by (apply CReal_mult_lt_0_compat; apply fraction_positive).
  assert (Twice : e + e == inject_Q (1 # m)) by (transitivity (half * (1 + 1) * inject_Q (1 # m)); [unfold e|rewrite halves]; ring).
  destruct (Rup_pos x) as [top Top%CRealLt_asym].
  destruct (bracket_below e E (Pos.to_nat (top * 2 * m))) as (a & A & Low & High).
  - rewrite positive_nat_Z. set (b := _ + _). assert (B : inject_Z (Zpos top) <= b).
    { apply (le_by (e + e)); [rewrite Twice; auto with sign|]. apply CReal_plus_proper_r. unfold e, inject_Z.
      rewrite <- !inject_Q_mult. apply inject_Q_morph_Proper. unfold Qeq. cbn [Qmult Qnum Qden]. lia. }
    assert (One : 1 <= b) by (apply (CReal_le_trans _ _ _ (inject_Z_le 1 (Zpos top) ltac:(lia)) B)).
    apply (CReal_le_trans _ _ _ Top), (CReal_le_trans _ _ _ B). clear - One.
    assert (N : 0 <= b) by (apply (le_by (b - 1 + 1)); [auto with sign|ring]).
    induction n as [|j IH]; [apply le_equal; simpl; ring|]. set (c := power b (S j)) in *.
    apply (le_by ((b - 1) * b + b * (c - b))); [auto with sign|unfold c; simpl; ring].
  - exists a. repeat split; auto. apply (CReal_le_trans _ _ _ High), rising_power.
    split; [apply nonneg_plus; [easy|rewrite Twice; auto with sign]|apply le_equal; now rewrite Twice].
Qed.

Lemma brackets_meet {a b e m} : brackets a e -> brackets b (inject_Q (1 # m)) -> a <= b + inject_Q (1 # m).
Proof.
  intros (_ & Low & _) (B & _ & High). apply (power_le_inverse _ _ n); [auto with sign|exact (CReal_le_trans _ _ _ Low High)].
Qed.

Lemma root_exists : exists r, 0 <= r /\ power r (S n) == x.
Proof.
  set (low (i : nat) := proj1_sig (bracket_of (Pos.of_nat i))).
  assert (Low : forall i, brackets (low i) (inject_Q (1 # Pos.of_nat i))).
  { intros i. unfold low. destruct (bracket_of (Pos.of_nat i)) as [a A]. exact A. }
  clearbody low. assert (Near : forall a e m i, brackets a e -> (Pos.to_nat m <= i)%nat -> a <= low i + inject_Q (1 # m)).
  { intros a e m i A I. apply (CReal_le_trans _ _ _ (brackets_meet A (Low i))), CReal_plus_le_compat_l, inject_Q_le.
    unfold Qle. simpl. lia. }
  destruct (Rcauchy_complete low) as [r Limit].
  { intros m. exists (Pos.to_nat m). intros i j I J. apply CReal_abs_le.
    split; [apply (le_by _ _ _ (le_gap (Near _ _ m i (Low j) I)))|apply (le_by _ _ _ (le_gap (Near _ _ m j (Low i) J)))]; ring. }
  assert (Inside : forall a m, brackets a (inject_Q (1 # m)) -> a <= r /\ r <= a + inject_Q (1 # m)).
  { intros a m A. split; [apply (le_in_the_limit _ _ (1 + 1))|apply (le_in_the_limit _ _ 1)]; intros j;
      destruct (Limit j) as [i I]; destruct (CReal_abs_def2 _ _ (I (i + Pos.to_nat j)%nat ltac:(lia))) as [U V].
    - apply (le_by _ _ _ (nonneg_plus _ _ (le_gap U) (le_gap (Near _ _ j (i + Pos.to_nat j)%nat A ltac:(lia))))). ring.
    - apply (le_by _ _ _ (nonneg_plus _ _ (le_gap V) (le_gap (brackets_meet (Low (i + Pos.to_nat j)%nat) A)))). ring. }
  assert (R : 0 <= r) by exact (CReal_le_trans _ _ _ (proj1 (Low 0%nat)) (proj1 (Inside _ _ (Low 0%nat)))).
  destruct (power_slope (r + 1) (S n)) as (c & _ & Slope); [auto with sign|].
  assert (Close : forall m, x <= power r (S n) + inject_Q (1 # m) * c /\ power r (S n) <= x + inject_Q (1 # m) * c).
  { intros m. destruct (bracket_of m) as [a A]. destruct (Inside a m A) as [Left Right], A as (A & Under & Over).
    assert (Top : a + inject_Q (1 # m) <= r + 1) by (apply CReal_plus_le_compat; [easy|apply inject_Q_le; unfold Qle; simpl; lia]).
    specialize (Slope a _ A (fraction_nonneg m) Top).
    apply (conj A), (rising_power _ _ (S n)), proj2 in Left. apply (conj R), (rising_power _ _ (S n)), proj2 in Right.
    split; [apply (CReal_le_trans _ _ _ Over)|apply (CReal_le_trans _ _ _ Right)];
      apply (CReal_le_trans _ _ _ Slope), CReal_plus_le_compat; auto with sign. }
  exists r. split; [easy|]. split; apply (le_in_the_limit _ _ c); apply Close.
Qed.
End Root.

(** Each radicand uses only the earlier roots, whose intervals show that it is not negative. *)
Fixpoint uses_below (i : nat) (x : number) : bool :=
  match x with
  | Rational _ => true | Root j _ => (j <? i)%nat | Plus a b | Times a b => uses_below i a &&& uses_below i b
  end.
Fixpoint in_order (i : nat) (l : list (nat * number)) : bool :=
  match l with [] => true | (_, x) :: l => uses_below i x &&& in_order (S i) l end.
Definition check_roots (C : code) (B : boxes) : bool := in_order 0 (roots C) &&& check_boxes (rules_of C) [] B.

Definition agree (i : nat) (r r' : nat -> real) : Prop := forall j, (j < i)%nat -> r' j = r j.
Lemma value_agrees i r r' x : agree i r r' -> uses_below i x = true -> value r' x = value r x.
Proof.
  intros A. induction x; cbn [uses_below value]; intros H; [easy|now rewrite A by now apply Nat.ltb_lt|..];
    peel H as First; now rewrite IHx1, IHx2.
Qed.
Lemma encloses_agrees r r' B : forall i, agree (i + length B) r r' -> encloses r i B -> encloses r' i B.
Proof.
  induction B as [|b B IH]; [easy|]. simpl. intros i A [E Rest]. rewrite A by lia. split; [easy|].
  apply IH; [intros j J; apply A; lia|easy].
Qed.

Lemma roots_after l : forall r B later, encloses r 0 B -> in_order (length B) l = true ->
  check_boxes (each (surd_of []) l) B later = true ->
  exists r', agree (length B) r r' /\
    forall i n x, nth_error l i = Some (n, x) -> 0 <= r' (length B + i)%nat /\ power (r' (length B + i)%nat) n == value r' x.
Proof.
  induction l as [|[n x] l IH]; intros r B later E Order H; [exists r; split; [easy|now intros []]|].
  destruct later as [|[low high] later], n as [|n]; try easy. cbn [in_order] in Order. peel Order as Uses.
  cbn [each map check_boxes] in H. peel H as Box. pose proof Box as Low. peel Low as Low'. clear Low. peel Low' as Ends. peel Ends as L%nonneg_Q.
  apply (is_below_ok r _ _ _ E) in Low'. rewrite val_rational, q_power_ok, (val_surd_of r [] I) in Low'.
  destruct (root_exists n (value r x)) as (y & Y & Power).
  { exact (CReal_le_trans _ _ _ (proj1 (rising_power _ _ (S n) (conj L (CRealLe_refl _)))) Low'). }
  set (next j := if (j =? length B)%nat then y else r j).
  assert (New : next (length B) = y) by (unfold next; now rewrite Nat.eqb_refl).
  assert (Old : agree (length B) r next) by (intros j J; unfold next; destruct (Nat.eqb_spec j (length B)); [lia|easy]).
  assert (Size : length (B ++ [(low, high)]) = S (length B)) by (rewrite app_length; simpl; lia).
  destruct (IH next (B ++ [(low, high)]) later) as (r' & Agree & Rest); [|now rewrite Size|exact H|].
  { apply (check_boxes_ok next _ [(S n, surd_of [] x)]); [|now apply (encloses_agrees r)|cbn [check_boxes]; now rewrite Box].
    cbn [obeys]. now rewrite New, (val_surd_of next [] I), (value_agrees _ _ _ _ Old Uses). }
  rewrite Size in *. assert (Kept : agree (length B) r r') by (intros j J; rewrite Agree by lia; now apply Old).
  exists r'. split; [easy|]. intros [|i] m z; [intros [= <- <-]|rewrite Nat.add_succ_r; apply Rest].
  now rewrite Nat.add_0_r, Agree, New, (value_agrees _ _ _ _ Kept Uses) by lia.
Qed.

Theorem roots_sound C B : check_roots C B = true -> exists root, are_roots C root.
Proof. intros H. peel H as Order. destruct (roots_after _ (fun _ => 0) [] B I Order H) as (r & _ & R). now exists r. Qed.
