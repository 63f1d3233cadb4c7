(** * Two shortcuts for the search by clusters

    A symmetry permutes the sites, and changes each move's effect by one invertible linear map that keeps passing words
    passing. Then one site of each orbit is enough to start from. And if some combination of the checks gives each
    move's cost mod m, then the price of a passing word is a multiple of m, as even weights are for many qubit codes. *)

From Coq Require Import List ZArith Lia Bool Permutation.
From LCA Require Import Specification Tables Sums Clusters.
Import ListNotations.
Open Scope Z_scope.

Record symmetry := {
  targets : list Z; sources : list Z; (* the permutation, and its inverse *)
  forward : list syndrome; backward : list syndrome (* the columns of the linear map, and of its inverse *)
}.
Record shortcuts := {
  symmetries : list symmetry;
  starts : list Z; (* the sites, each after one of its images if it has any there *)
  grading : list Z (* a coefficient for each check, or none *)
}.

Definition item (l : list Z) (i : Z) : Z := nth (Z.to_nat i) l 0.

Lemma z_sum_permuted n f source target : (forall t, 0 <= t < n -> 0 <= source t < n /\ target (source t) = t) ->
  z_sum (range n) (fun t => f (source t)) = z_sum (range n) f.
Proof.
  intros H. assert (P : Permutation (map source (range n)) (range n)).
  { apply NoDup_Permutation_bis; [|now rewrite map_length|].
    - apply (NoDup_map_inv target). rewrite map_map, (map_ext_in _ (fun t => t)), map_id; [apply range_distinct|].
      intros t T%in_range. now apply H.
    - intros ? (t & <- & T%in_range)%in_map_iff. now apply in_range, H. }
  transitivity (z_sum (map source (range n)) f); [clear P; induction (range n); simpl; congruence|]. revert P. generalize (map source (range n)). induction 1; simpl; lia.
Qed.

Section Shortcuts.
Variables (m checks sites : Z) (moves : Z -> list move).
Notation valid := (valid sites moves no_entries).

Definition transform (keys : list Z) (column : Z -> syndrome) (y : syndrome) : syndrome :=
  gather (y_plus m) keys (fun j => match part y j with 0 => [] | x => y_scale m x (column j) end).

Section Symmetry.
Variables (keys : list Z) (there back : Z -> syndrome).
Definition twin_of (a : move) (t : Z) : option move :=
  let y := transform keys there (effect a) in
  find (fun b => (cost b =? cost a) &&& y_equal m (effect b) y
                 &&& y_equal m (effect a) (transform keys back (effect b))) (moves t).
End Symmetry.

Definition check_symmetry (S : symmetry) : bool :=
  let keys := range (count (forward S)) in let there := indexed (forward S) in let back := indexed (backward S) in
  every keys (fun j => (j <? checks) ||| tidy m checks (there j))
  &&& every (range sites) (fun t => let s := item (sources S) t in let r := item (targets S) t in
    within 0 sites s &&& (item (targets S) s =? t) &&& within 0 sites r &&& (item (sources S) r =? t)
    &&& every (moves s) (fun a => if twin_of keys there back a t then true else false)).

Definition is_graded (coefficients : list Z) : bool :=
  every (range sites) (fun s => every (moves s) (fun a =>
    (z_sum (range checks) (fun k => part (effect a) k * item coefficients k) - cost a) mod m =? 0)).

Definition check_clusters (budget : Z) (S : shortcuts) : bool :=
  let all_moves := flat_map moves (range sites) in
  let least := fold_right Z.min budget (map cost all_moves) in
  let degree := fold_right Z.max 0 (map (touched checks) all_moves) in
  let near := memo checks [] (fun k =>
    filter (fun s => existsb (fun a => negb (part (effect a) k =? 0)) (moves s)) (range sites)) in
  let images s := map (fun g => item (targets g) s) (symmetries S) in
  let spare := if (0 <? m) &&& is_graded (grading S) then (budget - 1) / m * m else budget - 1 in
  (0 <? least) &&& every all_moves (fun a => (least <=? cost a) &&& tidy m 0 (effect a))
  &&& every (symmetries S) check_symmetry
  &&& start m checks sites least degree moves near images (Z.to_nat sites) spare (starts S) no_entries.

Lemma part_transform keys column y k :
  congruent m (part (transform keys column y) k) (z_sum keys (fun j => part y j * part (column j) k)).
Proof.
  induction keys as [|j keys IH]; [now apply congruent_refl|]. cbn [transform gather fold_right z_sum].
  set (first := match part y j with 0 => [] | _ => _ end). change (fold_right _ [] keys) with (transform keys column y).
  assert (F : congruent m (part first k) (part y j * part (column j) k)).
  { unfold first. destruct (part y j); [now apply congruent_refl|apply part_scale..]. }
  from (congruent_plus (part_plus m k first (transform keys column y)) (congruent_plus F IH)).
Qed.

(** If at each site a quantity is one combination of the move's effect, their sum vanishes with those outcomes. *)
Lemma combination_vanishes (w : word) keys (c f : Z -> Z) :
  (forall s, 0 <= s < sites -> congruent m (f s) (z_sum keys (fun j => part_of (w s) j * c j))) ->
  (forall j, In j keys -> c j = 0 \/ congruent m (outcome sites w j) 0) -> congruent m (z_sum (range sites) f) 0.
Proof.
  intros F Z. pose proof (congruent_sum m (range sites) _ _ (fun s S => F s (proj1 (in_range _ _) S))) as E.
  rewrite z_sum_swap in E. set (total := z_sum keys _) in E. enough (T : congruent m total 0) by from (congruent_plus E T).
  rewrite <- (z_sum_zero keys (fun _ => 0)) by easy. apply congruent_sum. intros j J.
  rewrite (z_sum_ext _ _ (fun s => c j * part_of (w s) j)), <- z_sum_scale by (intros; lia).
  destruct (Z j J) as [->|O]; [now apply congruent_refl|]. apply (congruent_by (c j) _ _ O). unfold outcome. lia.
Qed.

Lemma check_symmetry_ok S w s : check_symmetry S = true -> valid w -> visits sites w [s] ->
  has_twin m checks sites moves w (item (targets S) s).
Proof.
  unfold check_symmetry. set (keys := range (count _)). set (there := indexed (forward S)). set (back := indexed (backward S)).
  set (source := item (sources S)). intros H V Visit. peel H as Block.
  set (moved t := w (source t)). set (u t := match moved t with Some a => twin_of keys there back a t | None => None end).
  assert (Sum : forall f, z_sum (range sites) (fun t => f (moved t)) = z_sum (range sites) (fun t => f (w t))).
  { intros f. apply (z_sum_permuted sites (fun t => f (w t)) source (item (targets S))). intros t T%(every_range H).
    peel T as T1. peel T1 as T2. peel T2 as T3. peel T3 as T4. apply Z.eqb_eq in T3. now destruct (within_spec 0 sites (source t)). }
  assert (Pairs : forall t, 0 <= t < sites -> (moved t = None /\ u t = None) \/ exists a b, moved t = Some a /\ u t = Some b /\
    In b (moves t) /\ cost b = cost a /\ y_equal m (effect b) (transform keys there (effect a)) = true /\
    y_equal m (effect a) (transform keys back (effect b)) = true).
  { intros t T%(every_range H). peel T as T1. peel T1 as T2. peel T2 as T3. peel T3 as T4.
    destruct (within_spec 0 sites (source t)) as [Inside|]; [|easy]. unfold u. destruct (moved t) as [a|] eqn:E; [right|now left].
    apply (fun T => every_in T a (proj1 (V _ _ Inside E))) in T. cbv beta in T.
    destruct (twin_of keys there back a t) as [b|] eqn:F; [|easy]. apply find_some in F as [I F].
    peel F as F1. peel F1 as F2%Z.eqb_eq. exists a, b. auto 7. }
  assert (Idle : forall c : Z -> Z, congruent m 0 (z_sum keys (fun j => 0 * c j))).
  { intros. apply congruent_refl. now rewrite z_sum_zero. }
  exists u. split; [|split; [|split; [|split]]].
  - intros t b T E. split; [|apply fetch_none]. destruct (Pairs t T) as [[_ N]|(a & c & _ & F & I & _)]; congruence.
  - unfold price. rewrite <- (Sum cost_of). apply z_sum_ext. intros t T%in_range.
    now destruct (Pairs t T) as [[-> ->]|(a & b & -> & -> & _ & Cost & _)].
  - destruct Visit as (? & a & [<-|[]] & T%(every_range H) & E). peel T as T1. peel T1 as T2. peel T2 as _. apply Z.eqb_eq in T1.
    destruct (within_spec 0 sites (item (targets S) s)) as [Inside|]; [|easy].
    destruct (Pairs _ Inside) as [[N _]|(_ & b & _ & F & _)]; [unfold moved in N; congruence|]. eexists _, b. simpl. eauto.
  - intros P k K. apply (combination_vanishes moved keys (fun j => part (there j) k)).
    + intros t T. destruct (Pairs t T) as [[-> ->]|(a & b & -> & -> & _ & _ & E & _)]; [apply Idle|]. cbn [part_of].
      from (congruent_plus (y_equal_ok _ _ _ k E) (part_transform keys there (effect a) k)).
    + intros j J. pose proof (every_in Block j J) as T. apply in_range in J. cbv beta in T.
      destruct (Z.ltb_spec j checks); [right|left; now apply (tidy_below m _ checks)].
      unfold outcome. rewrite (Sum (fun o => part_of o j)). now apply P.
  - intros Silent k. unfold outcome. rewrite <- (Sum (fun o => part_of o k)).
    apply (combination_vanishes u keys (fun j => part (back j) k)); [|right; apply Silent].
    intros t T. destruct (Pairs t T) as [[-> ->]|(a & b & -> & -> & _ & _ & _ & E)]; [apply Idle|]. cbn [part_of].
    from (congruent_plus (y_equal_ok _ _ _ k E) (part_transform keys back (effect b) k)).
Qed.

Lemma is_graded_ok c w : is_graded c = true -> valid w -> passes m checks (outcome sites w) -> congruent m (price sites w) 0.
Proof.
  intros H V P. apply (combination_vanishes w (range checks) (item c)); [|intros j J%in_range; auto].
  intros s S. destruct (w s) as [a|] eqn:E; [|apply congruent_refl; now rewrite z_sum_zero].
  pose proof (every_in (every_range H s S) a (proj1 (V s a S E))) as G. apply Z.eqb_eq in G. cbn [cost_of part_of].
  set (total := z_sum _ _) in *. pose proof (congruent_mod m (total - cost a)) as M. rewrite G in M. from M.
Qed.

Theorem check_clusters_ok budget S : check_clusters budget S = true -> proven_below m checks sites moves budget.
Proof.
  unfold check_clusters. set (all_moves := flat_map _ _). intros H. peel H as G. peel G as M. peel M as L%Z.ltb_lt.
  assert (All : forall s a, 0 <= s < sites -> In a (moves s) -> In a all_moves).
  { intros s a T%in_range A. apply in_flat_map. eauto. }
  eapply search_sound; [exact L| | | | |exact H|].
  - intros s a T A. pose proof (every_in M a (All s a T A)) as E. now peel E as C%Z.leb_le.
  - intros k s a K T A N. rewrite memo_in by easy. apply filter_In. split; [now apply in_range|].
    apply existsb_exists. exists a. split; [easy|]. now apply negb_true_iff, Z.eqb_neq.
  - assert (Most : forall l, 0 <= fold_right Z.max 0 l /\ forall x, In x l -> x <= fold_right Z.max 0 l).
    { induction l as [|y l [N IH]]; [easy|]. simpl. split; [lia|]. intros x [<-|I%IH]; lia. }
    split; [apply (proj1 (Most _))|]. intros s a T A. apply Most, in_map. eauto.
  - intros w s t V Visit (g & <- & I%(every_in G))%in_map_iff. now apply check_symmetry_ok.
  - intros w V P Cheap. destruct (Z.ltb_spec 0 m) as [Positive|]; [|lia]. destruct (is_graded (grading S)) eqn:E; [|lia].
    destruct (is_graded_ok _ w E V P) as [q Q]. enough (q <= (budget - 1) / m) by nia. apply Z.div_le_lower_bound; lia.
Qed.
End Shortcuts.
