(** * Why a cheap logical is a stabilizer

    A frame is a list of linear functions that are whole on every logical, so they give it integer coordinates x. The
    coordinates are shared out among sites. Each search has checks, which every logical passes, and detectors. If a
    logical is cheap, each site of it is a move, so no search's detectors trip; and together they determine its class. *)

From Coq Require Import List ZArith QArith Lia Bool ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From LCA Require Import Specification Tables Sums Numbers Vectors Group Clusters Shortcuts Enumeration.
Import ListNotations.
Open Scope CReal_scope.

(** For pure displacements, a function is shown to be whole by adding [slack]: terms on the qudits, which are zero. *)
Record padded := Padded { terms : list entry; slack : list entry }.

Record search := {
  modulus : positive;
  check_slacks : list (list entry); (* one for each check *)
  detector_count : Z;
  columns : list syndrome; (* what each coordinate adds to the checks and the detectors *)
  budget : Z; (* the cost that stands for the claimed distance *)
  site_moves : list (list move);
  savings : shortcuts
}.
Record detection := {
  searches : list search;
  classes : list padded (* each t_j with K_j > 1, as a combination of all the searches' detectors *)
}.

Section Checks.
Variables (C : code) (B : basis) (errors : kind) (frame : Z -> sparse) (sites : Z) (site : Z -> list Z).

Definition whole_with (f : sparse) (padding : list entry) : bool :=
  let padding := read (algebra B) padding in
  match errors with PureDisplacement => v_within (2 * p C) (size C) padding | AnyQuditError => is_empty padding end
  &&& whole_on_logicals B (v_plus f padding).

Definition test_of (m : positive) (column : Z -> syndrome) (k : Z) : sparse :=
  substitute (algebra B) frame (tabulate (flat_map site (range sites)) (fun t => t) (fun t => rational (part (column t) k # m))).
Definition detectors_of (S : search) : list sparse :=
  let column := indexed (columns S) in
  map (fun j => test_of (modulus S) column (count (check_slacks S) + j)) (range (detector_count S)).

(** [check_site] shows that the moves at a site cover all that a cheap logical can do there. *)
Variable check_site : search -> (Z -> syndrome) -> list move -> Z -> bool.
Definition check_search (S : search) : bool :=
  let column := indexed (columns S) in let moves := indexed (site_moves S) in let checks := count (check_slacks S) in
  (0 <? budget S)%Z
  &&& every (range checks) (fun k => whole_with (test_of (modulus S) column k) (nth (Z.to_nat k) (check_slacks S) []))
  &&& every (range sites) (fun s => check_site S column (moves s) s)
  &&& check_clusters (Zpos (modulus S)) checks sites moves (budget S) (savings S).

Definition check_detection (D : detection) : bool :=
  let detectors := indexed (flat_map detectors_of (searches D)) in
  every (range (width B)) (fun j => Pos.eqb (order B j) 1 |||
    let class := nth (Z.to_nat j) (classes D) (Padded [] []) in let combination := read (algebra B) (terms class) in
    v_whole combination &&& whole_with (v_minus (reader B j) (substitute (algebra B) detectors combination)) (slack class))
  &&& every (searches D) check_search.
End Checks.

Lemma inject_z_sum {A} (l : list A) f : inject_Z (z_sum l f) == sum l (fun a => inject_Z (f a)).
Proof. induction l; simpl; [easy|]. now rewrite inject_Z_plus, IHl. Qed.

Section Meaning.
Variables (C : code) (root : nat -> real) (Roots : are_roots C root) (factors : list Z) (W : group_witness).
Notation B := (basis_of C (factors ++ factors) W).
Notation dot := (dot root).
Hypothesis Checked : check_group C factors W B = true.
Let O : obeys root 0 (algebra B) := rules_ok root C Roots.
Variables (errors : kind) (v : vector) (Logical : logical C root v) (Allowed : allowed C errors v).

Lemma whole_with_ok f padding : whole_with C B errors f padding = true -> whole (dot f v).
Proof.
  intros H. peel H as P. apply (whole_on_logicals_ok C root Roots _ _ Checked _ v) in H; [|now apply logical_coordinates].
  apply (whole_by _ _ H). rewrite dot_plus, (dot_at_zero root (read _ _)); [ring|]. intros a I.
  destruct errors; [apply Allowed, (v_within_ok P a I)|now rewrite (is_empty_nil _ P) in I].
Qed.

Variables (frame : Z -> sparse) (sites : Z) (site : Z -> list Z) (x : Z -> Z).
Hypothesis X : forall t, dot (frame t) v == inject_Z (x t).

Lemma dot_test m column k : dot (test_of B frame sites site m column k) v
  == inject_Q (1 # m) * inject_Z (z_sum (range sites) (fun s => contribution column (site s) x k)).
Proof.
  unfold test_of. rewrite (dot_substitute _ _ O), dot_tabulate.
  replace (z_sum _ _) with (contribution column (flat_map site (range sites)) x k).
  - unfold contribution. rewrite inject_z_sum. apply sum_scale. intros t _. rewrite X, val_rational.
    unfold inject_Z. rewrite <- !inject_Q_mult. apply inject_Q_morph_Proper. unfold Qeq. cbn [Qmult Qnum Qden]. lia.
  - unfold contribution. induction (range sites) as [|s l IH]; [easy|]. simpl. now rewrite z_sum_app, IH.
Qed.

(** The logical's size is the sum of its sites' shares, and is less than d. *)
Variables (share : Z -> real) (d : real) (Short : sum (range sites) share < d) (Positive : 0 <= d).
Definition explains (S : search) (column : Z -> syndrome) (moves : list move) (s : Z) (o : option move) : Prop :=
  (forall a, o = Some a -> In a moves) /\ inject_Z (cost_of o) * d <= inject_Z (budget S) * share s /\
  forall k, congruent (Zpos (modulus S)) (part_of o k) (contribution column (site s) x k).
Variable check_site : search -> (Z -> syndrome) -> list move -> Z -> bool.
Hypothesis Sites : forall S column moves s, (0 < budget S)%Z -> (0 <= s < sites)%Z -> check_site S column moves s = true ->
  exists o, explains S column moves s o.

Lemma check_search_ok S : check_search C B errors frame sites site check_site S = true ->
  forall f, In f (detectors_of B frame sites site S) -> whole (dot f v).
Proof.
  intros H. peel H as Each. peel Each as Tests. peel Tests as Budget%Z.ltb_lt. apply check_clusters_ok in H.
  destruct (finite_choice None _ _ (fun s I => Sites _ _ _ s Budget (proj1 (in_range _ _) I) (every_in Each s I))) as [w E].
  assert (Link : forall k, whole (dot (test_of B frame sites site (modulus S) (indexed (columns S)) k) v)
                           <-> congruent (Zpos (modulus S)) (outcome sites w k) 0).
  { intros k. rewrite dot_test, whole_quotient.
    destruct (congruent_sum _ (range sites) _ _ (fun s I => proj2 (proj2 (E s I)) k)) as [q Q]. unfold outcome.
    split; intros [r G]; [exists (r + q)%Z|exists (r - q)%Z]; lia. }
  intros ? (j & <- & _)%in_map_iff. apply Link, H.
  - intros s a I%in_range A. split; [now apply (E s I)|apply fetch_none].
  - apply Z.nle_gt. intros Over%inject_Z_le.
    assert (L : d * inject_Z (price sites w) <= inject_Z (budget S) * sum (range sites) share).
    { unfold price. rewrite inject_z_sum, <- !(sum_scale _ _ _ _ (fun _ _ => CRealEq_refl _)).
      apply sum_le. intros s I. rewrite CReal_mult_comm. apply (E s I). }
    apply (CReal_le_trans _ _ _ (CReal_mult_le_compat_l _ _ _ Positive Over)) in L. rewrite CReal_mult_comm in L.
    apply L, CReal_mult_lt_compat_l; [|exact Short]. apply inject_Q_lt. unfold Qlt. simpl. lia.
  - intros k K. apply Link, (whole_with_ok _ _ (every_range Tests k K)).
Qed.

Theorem cheap_is_stabilizer D : check_detection C B errors frame sites site check_site D = true -> stabilizer C root v.
Proof.
  intros H. peel H as Classes. apply (stabilizer_by_coordinates C root Roots _ _ Checked). intros j.
  destruct (within_spec 0 (size C) j) as [J|J]; [|rewrite t_outside by easy; apply whole_0].
  apply (fun H => every_range H j J) in Classes. cbv beta in Classes. destruct (Pos.eqb_spec (order B j) 1) as [One|_].
  { apply (whole_by _ _ (logical_coordinates C root Roots _ _ Checked v Logical j)). rewrite One, inject_Z_1. ring. }
  peel Classes as Whole. apply whole_with_ok in Classes. rewrite dot_minus, (dot_substitute _ _ O) in Classes.
  set (found := fun i => dot _ v) in Classes. assert (F : forall i, whole (found i)).
  { apply (indexed_all (fun f => whole (dot f v))); [apply whole_0|]. intros f (S & I & F)%in_flat_map.
    exact (check_search_ok S (every_in H S I) f F). }
  apply (whole_by _ _ (whole_plus _ _ Classes (dot_whole root _ _ Whole F))). unfold t. ring.
Qed.
End Meaning.

(** Some move has this effect, at a cost that passes the test. *)
Definition is_move (m : Z) (y : syndrome) (moves : list move) (affordable : Z -> bool) : bool :=
  negb (every moves (fun a => negb (y_equal m (effect a) y &&& affordable (cost a)))).

Lemma is_move_ok m y moves affordable : is_move m y moves affordable = true ->
  exists a, In a moves /\ affordable (cost a) = true /\ forall k, congruent m (part (effect a) k) (part y k).
Proof.
  unfold is_move. induction moves as [|a moves IH]; [easy|]. cbn [every].
  destruct (y_equal m (effect a) y &&& affordable (cost a)) eqn:E; cbn [negb].
  - peel E as Y. exists a. auto using y_equal_ok with datatypes.
  - intros (b & ? & ?)%IH. eauto with datatypes.
Qed.
