(** * Enumeration of the integer points in an ellipsoid (Fincke and Pohst, 1985)

    The form is a sum of squares, one for each level: its pivot times the level's own coordinate, plus its offsets times
    the coordinates of the earlier levels, latest first. Each coordinate adds its column to a syndrome. *)

From Coq Require Import List ZArith Lia Bool.
From LCA Require Import Specification Tables Clusters.
Import ListNotations.
Open Scope Z_scope.

Record level := Level { coordinate : Z; pivot : positive; offsets : list Z }.

Fixpoint inner (a b : list Z) : Z := match a, b with x :: a, y :: b => x * y + inner a b | _, _ => 0 end.
Fixpoint lower_norm (levels : list level) (seen : list Z) (x : Z -> Z) : Z :=
  match levels with
  | [] => 0
  | l :: levels => let y := x (coordinate l) * Zpos (pivot l) + inner (offsets l) (map x seen) in
                   y * y + lower_norm levels (coordinate l :: seen) x
  end.

Section Walk.
Variables (m : Z) (column : Z -> syndrome) (accept : list Z -> syndrome -> bool).
Definition contribution (coordinates : list Z) (x : Z -> Z) (k : Z) : Z := z_sum coordinates (fun t => x t * part (column t) k).

Fixpoint walk (levels : list level) (chosen : list Z) (y : syndrome) (spare : Z) : bool :=
  match levels with
  | [] => accept chosen y
  | l :: later =>
      (is_empty y &&& every levels (fun l => is_empty (column (coordinate l)))) |||
      let height := inner (offsets l) chosen in let reach := Z.sqrt spare in
      let first := - ((reach + height) / Zpos (pivot l)) in
      every (range ((reach - height) / Zpos (pivot l) - first + 1)) (fun step =>
        let x := first + step in let h := x * Zpos (pivot l) + height in
        walk later (x :: chosen) (y_plus m y (y_scale m x (column (coordinate l)))) (spare - h * h))
  end.

Lemma lower_norm_nonneg x levels : forall seen, 0 <= lower_norm levels seen x.
Proof. induction levels as [|l levels IH]; intros; [easy|]. apply Z.add_nonneg_nonneg; [apply Z.square_nonneg|apply IH]. Qed.

Lemma in_interval a h y spare : 0 < a -> (y * a + h) * (y * a + h) <= spare ->
  - ((Z.sqrt spare + h) / a) <= y <= (Z.sqrt spare - h) / a.
Proof.
  intros A H. assert (Z.abs (y * a + h) <= Z.sqrt spare).
  { pose proof (Z.square_nonneg (y * a + h)). apply Z.sqrt_le_square; [lia|lia|now rewrite Z.abs_square]. }
  split; [enough (- y <= (Z.sqrt spare + h) / a) by lia|]; apply Z.div_le_lower_bound; lia.
Qed.

Lemma walk_ok x levels : forall seen y spare, walk levels (map x seen) y spare = true -> lower_norm levels seen x <= spare ->
  exists z, (z = [] \/ accept (map x (rev_append (map coordinate levels) seen)) z = true) /\
            forall k, congruent m (part z k) (part y k + contribution (map coordinate levels) x k).
Proof.
  induction levels as [|l levels IH]; intros seen y spare H N.
  { exists y. split; [now right|]. intros. apply congruent_refl. unfold contribution. simpl. lia. }
  cbn [walk] in H. destruct (is_empty y &&& every (l :: levels) (fun l => is_empty (column (coordinate l)))) eqn:Idle.
  { peel Idle as ->%is_empty_nil. exists []. split; [now left|]. intros k. apply congruent_refl. symmetry.
    apply (z_sum_zero (map coordinate (l :: levels))). intros ? (e & <- & I)%in_map_iff.
    rewrite (is_empty_nil _ (every_in Idle e I)). simpl. lia. }
  cbn [lower_norm] in N. pose proof (lower_norm_nonneg x levels (coordinate l :: seen)).
  pose proof (in_interval (Zpos (pivot l)) (inner (offsets l) (map x seen)) (x (coordinate l)) spare eq_refl ltac:(lia)) as I.
  set (first := - _) in *. apply (fun H => every_range H (x (coordinate l) - first)) in H; [|lia].
  cbv beta in H. rewrite Zplus_minus in H. apply (IH (coordinate l :: seen)) in H as (z & A & E); [|lia].
  exists z. split; [exact A|]. intros k. unfold contribution in *. cbn [map z_sum].
  from (congruent_plus (congruent_plus (E k) (part_plus m k y (y_scale m (x (coordinate l)) (column (coordinate l)))))
                       (part_scale m k (x (coordinate l)) (column (coordinate l)))).
Qed.
End Walk.
