(** * The qudit distance

    The coordinates are the powers of X and Z, each qudit is a site, and each move costs 1. *)

From Coq Require Import List ZArith QArith Lia Bool ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From LCA Require Import Specification Tables Sums Numbers Vectors Group Clusters Enumeration Detection.
Import ListNotations.
Open Scope CReal_scope.

Record weight_witness := { lightest : list entry; lightest_support : list Z; lighter_detected : detection }.

Section Checks.
Variables (C : code) (B : basis) (d : Z).
Definition qudit_keys (j : Z) : list Z := [x_place C j; z_place C j].
Definition power_frame : Z -> sparse := memo (size C) [] (fun i => if (i <? 2 * p C)%Z then [] else axis i).

Definition check_paulis (S : search) (column : Z -> syndrome) (moves : list move) (j : Z) : bool :=
  let m := Zpos (modulus S) in let c := Zpos (levels C j) in let (x, z) := (column (x_place C j), column (z_place C j)) in
  (budget S =? d)%Z &&& is_empty (y_scale m c x) &&& is_empty (y_scale m c z)
  &&& every (range c) (fun a => every (range c) (fun b =>
        let y := y_plus m (y_scale m a x) (y_scale m b z) in is_empty y ||| is_move m y moves (Z.eqb 1))).

Definition check_qudit_distance (w : weight_witness) : bool :=
  let v := read (algebra B) (lightest w) in let entry := dense v in let frame := power_frame in
  (count (lightest_support w) =? d)%Z &&& check_nontrivial B v
  &&& every (range (k C)) (fun j => existsb (Z.eqb j) (lightest_support w) ||| every (qudit_keys j) (fun i => is_empty (entry i)))
  &&& every (range (size C)) (fun i => whole_with C B AnyQuditError (frame i) [])
  &&& check_detection C B AnyQuditError frame (k C) qudit_keys check_paulis (lighter_detected w).
End Checks.

Lemma periodic m (n : positive) column x k : let c := Zpos n in is_empty (y_scale m c column) = true ->
  congruent m (part (y_scale m (x mod c) column) k) (x * part column k).
Proof.
  intros c E%is_empty_nil. destruct (part_scale m k c column) as [q P], (part_scale m k (x mod c) column) as [r ->].
  rewrite E in P. cbn [part] in P. exists (r + x / c * q)%Z. rewrite Zmod_eq_full by easy.
  apply (f_equal (Z.mul (x / c))) in P. lia.
Qed.

Definition multiplicity (support : list Z) (j : Z) : real := sum support (fun i => delta i j).
Lemma delta_nonneg i j : 0 <= delta i j.
Proof. unfold delta. destruct (i =? j)%Z; now apply nonneg_Q. Qed.
Lemma multiplicities n support : sum (range n) (multiplicity support) <= inject_Z (count support).
Proof.
  unfold count. induction support as [|i l IH]; [now apply le_equal, sum_zero|].
  rewrite (sum_linear 1 _ (multiplicity l) (fun j => 1 * delta i j)) by (intros; unfold multiplicity; simpl; ring).
  rewrite sum_delta. cbn [length]. rewrite Nat2Z.inj_succ. unfold Z.succ. rewrite inject_Z_plus, CReal_mult_1_l.
  apply CReal_plus_le_compat; [easy|]. destruct (within 0 n i); [apply CRealLe_refl|now apply nonneg_Q].
Qed.

Section Meaning.
Variables (C : code) (root : nat -> real) (Roots : are_roots C root) (factors : list Z) (W : group_witness).
Notation B := (basis_of C (factors ++ factors) W).
Hypothesis Checked : check_group C factors W B = true.

Lemma check_paulis_ok d support x S column moves j : (0 < budget S)%Z -> check_paulis C d S column moves j = true ->
  (~ In j support -> (Zpos (levels C j) | x (x_place C j))%Z /\ (Zpos (levels C j) | x (z_place C j))%Z) ->
  exists o, explains (qudit_keys C) x (multiplicity support) (inject_Z d) S column moves j o.
Proof.
  intros Budget H Idle. peel H as PZ. peel PZ as PX. peel PX as <-%Z.eqb_eq. set (c := Zpos (levels C j)) in *.
  apply (fun H => every_range H _ (Z.mod_pos_bound (x (x_place C j)) c eq_refl)) in H.
  apply (fun H => every_range H _ (Z.mod_pos_bound (x (z_place C j)) c eq_refl)) in H. cbv beta in H.
  set (y := y_plus _ _ _) in H. assert (N : 0 <= inject_Z (budget S)) by (apply (inject_Z_le 0); lia).
  assert (Y : forall k, congruent (Zpos (modulus S)) (part y k) (contribution column (qudit_keys C j) x k)).
  { intros k. pose proof (congruent_plus (periodic _ _ _ (x (x_place C j)) k PX) (periodic _ _ _ (x (z_place C j)) k PZ)) as P.
    fold c in P. destruct P as [q P]. edestruct part_plus as [r Q]. exists (q + r)%Z. unfold y. rewrite Q. unfold contribution. cbn [qudit_keys z_sum]. lia. }
  destruct (is_empty y) eqn:E.
  { exists None. rewrite (is_empty_nil _ E) in Y. split; [easy|]. split; [|exact Y]. cbn [cost_of]. rewrite inject_Z_0, CReal_mult_0_l.
    apply CReal_mult_le_0_compat, sum_nonneg; auto using delta_nonneg. }
  destruct (in_dec Z.eq_dec j support) as [I|[[a X] [b Z]]%Idle].
  2: { assert (Zero : forall m l, y_scale m 0 l = []) by (now induction l as [|[]]).
       unfold y in E. now rewrite X, Z, !Z_mod_mult, !Zero in E. }
  apply is_move_ok in H as (a & A & Cost%Z.eqb_eq & Same). exists (Some a). split; [congruence|]. split.
  - cbn [cost_of]. rewrite <- Cost, CReal_mult_comm. apply CReal_mult_le_compat_l; [easy|].
    pose proof (sum_term support (fun i => delta i j) j (fun i _ => delta_nonneg i j) I) as T. cbv beta in T.
    unfold delta at 1 in T. now rewrite Z.eqb_refl in T.
  - intros k. cbn [part_of]. from (congruent_plus (Same k) (Y k)).
Qed.

Theorem qudit_distance_sound d w : check_qudit_distance C B d w = true -> qudit_distance_is C root d.
Proof.
  intros H. peel H as Frame. peel Frame as Support. peel Support as N. peel N as Count%Z.eqb_eq. split.
  { eexists _, _. split; [exact (check_nontrivial_ok C root Roots _ _ Checked _ N)|]. split; [|exact Count].
    intros j J Outside. apply (fun H => every_range H j J) in Support. cbv beta in Support.
    destruct (existsb (Z.eqb j) (lightest_support w)) eqn:E.
    - now apply existsb_exists in E as (i & I & <-%Z.eqb_eq).
    - assert (Idle : forall i c, In i (qudit_keys C j) -> whole (c * coordinates root (read (algebra B) (lightest w)) i)).
      { intros i c Q. apply (whole_by _ _ whole_0). rewrite <- val_dense, (val_empty root _ (every_in Support i Q)). ring. }
      split; apply Idle; simpl; auto. }
  intros v support [Logical Outside] Acts. apply Z.nlt_ge. intros Light. apply Outside.
  destruct (whole_values (fun i => dot root (power_frame C i) v)) as [x X].
  { intros i. destruct (within_spec 0 (size C) i) as [J|J].
    - exact (whole_with_ok C root Roots _ _ Checked AnyQuditError v Logical I _ _ (every_range Frame i J)).
    - unfold power_frame. rewrite memo_spec. destruct (within_spec 0 (size C) i); [easy|apply whole_0]. }
  refine (cheap_is_stabilizer C root Roots _ _ Checked AnyQuditError v Logical I _ _ _ x X (multiplicity support) (inject_Z d) _ _ _ _ _ H).
  - apply (CReal_le_lt_trans _ _ _ (multiplicities _ _)), inject_Q_lt. unfold Qlt. simpl. lia.
  - apply (inject_Z_le 0). unfold count in *. lia.
  - intros S column moves j Budget J P. apply (check_paulis_ok _ _ _ _ _ _ _ Budget P). intros Absent.
    assert (V : forall i, (2 * p C <= i < size C)%Z -> inject_Z (x i) == v i).
    { intros i Q. rewrite <- X. unfold power_frame. rewrite memo_in by (unfold p in *; lia).
      destruct (Z.ltb_spec i (2 * p C)); [lia|apply dot_axis]. }
    rewrite <- !whole_quotient, !V by (unfold x_place, z_place, size; lia). now apply Acts.
Qed.
End Meaning.
