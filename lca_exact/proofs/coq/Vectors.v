(** * Sparse vectors and quadratic forms

    A sparse vector is mostly read as the linear function [dot a], so that a matrix product is a substitution. *)

From Coq Require Import List ZArith QArith Lia Bool ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From LCA Require Import Specification Tables Sums Numbers.
Import ListNotations.
Open Scope CReal_scope.

Definition sparse := list (Z * surd).
Definition quadratic := list (Z * sparse). (* the rows of its matrix *)

Definition axis (i : Z) : sparse := [(i, integer 1)].
Definition v_plus : sparse -> sparse -> sparse := merge Z.compare s_plus is_empty.
Definition v_scale (q : Q) : sparse -> sparse := each (s_scale q).
Definition v_times (R : rules) (c : surd) : sparse -> sparse := each (s_times R c).
Definition v_minus (a b : sparse) : sparse := v_plus a (v_scale (-1) b).
Definition v_zero (a : sparse) : bool := every a (fun t => is_empty (snd t)).
Definition v_whole (a : sparse) : bool := every a (fun t => is_whole (snd t)).
Definition v_within (low high : Z) (a : sparse) : bool := every a (fun t => within low high (fst t)).
Definition substitute (R : rules) (rows : Z -> sparse) (a : sparse) : sparse :=
  gather v_plus a (fun t => v_times R (snd t) (rows (fst t))).
Definition tabulate (l : list Z) (at_place : Z -> Z) (f : Z -> surd) : sparse :=
  flat_map (fun i => match f i with [] => [] | x => [(at_place i, x)] end) l.
Definition dense (a : sparse) : Z -> surd :=
  fetch [] (fold_right (fun '(i, x) t => store i (s_plus x (fetch [] t i)) t) no_entries a).
Definition evaluate (R : rules) (a : sparse) (w : Z -> surd) : surd :=
  gather s_plus a (fun t => match w (fst t) with [] => [] | x => s_times R x (snd t) end).

(** How the file writes a sparse vector. *)
Definition read (R : rules) (l : list entry) : sparse := map (fun e => (place e, surd_of R (amount e))) l.

Definition f_plus : quadratic -> quadratic -> quadratic := merge Z.compare v_plus is_empty.
Definition f_minus (a b : quadratic) : quadratic := f_plus a (each (v_scale (-1)) b).
Definition f_square (R : rules) (a : sparse) : quadratic := each (fun c => v_times R c a) a.
Definition f_evaluate (R : rules) (f : quadratic) (w : Z -> surd) : surd :=
  evaluate R (each (fun row => evaluate R row w) f) w.

(** A form is not negative if its diagonal outweighs the rest, as 2 |c x y| <= b (x^2 + y^2) when |c| <= b. *)
Definition size_bound (B : boxes) (c : surd) : surd :=
  let low := lower_end B c in let high := (- lower_end B (s_scale (-1) c))%Q in
  rational (if Qle_bool high (- low) then - low else high).
Definition diagonal_below (B : boxes) (i : Z) (t : Z * surd) : sparse :=
  if (i =? fst t)%Z then [t]
  else let b := s_scale (-1 # 2) (size_bound B (snd t)) in v_plus [(i, b)] [(fst t, b)].
Definition is_dominant (B : boxes) (f : quadratic) : bool :=
  every f (fun r => every (snd r) (fun t =>
    let b := size_bound B (snd t) in is_below B (snd t) b &&& is_nonneg B (s_plus b (snd t))))
  &&& every (gather v_plus f (fun r => gather v_plus (snd r) (diagonal_below B (fst r)))) (fun t => is_nonneg B (snd t)).

Section Meaning.
Variable root : nat -> real.
Notation val := (val root).
Definition dot (a : sparse) (v : vector) : real := total v val a.
Definition coordinates (a : sparse) : vector := fun i => dot a (fun j => delta j i).
Definition quad (f : quadratic) (v : vector) : real := total v (fun row => dot row v) f.

Lemma dot_nil v : dot [] v == 0. Proof. reflexivity. Qed.
Lemma dot_one i c v : dot [(i, c)] v == v i * val c. Proof. apply CReal_plus_0_r. Qed.
Lemma dot_axis i v : dot (axis i) v == v i.
Proof. unfold axis. rewrite dot_one, val_integer. apply CReal_mult_1_r. Qed.
Lemma dot_app a b v : dot (a ++ b) v == dot a v + dot b v.
Proof. apply sum_app. Qed.
Lemma dot_plus a b v : dot (v_plus a b) v == dot a v + dot b v.
Proof. apply total_merge; auto using Z.compare_eq, val_plus, val_empty. Qed.
Lemma dot_scale q a v : dot (v_scale q a) v == inject_Q q * dot a v.
Proof. apply total_each, val_scale. Qed.
Lemma dot_minus a b v : dot (v_minus a b) v == dot a v - dot b v.
Proof. unfold v_minus. rewrite dot_plus, dot_scale, minus_one. ring. Qed.
Lemma dot_gather {A} (l : list A) f v : dot (gather v_plus l f) v == sum l (fun a => dot (f a) v).
Proof. apply (gather_sum (fun a => dot a v)); [easy|intros; apply dot_plus]. Qed.
Lemma dot_ext a u v : (forall t, In t a -> u (fst t) == v (fst t)) -> dot a u == dot a v.
Proof. intros H. apply sum_ext. intros t I. now rewrite H. Qed.
Lemma dot_linear c a u v w : (forall i, w i == u i + c * v i) -> dot a w == dot a u + c * dot a v.
Proof. intros H. apply sum_linear. intros t _. rewrite H. ring. Qed.
Lemma dot_at_zero a v : (forall t, In t a -> v (fst t) == 0) -> dot a v == 0.
Proof. intros H. apply sum_zero. intros t I. rewrite (H t I). ring. Qed.
Lemma dot_sum {A} a (l : list A) c f : dot a (fun i => sum l (fun j => c j * f j i)) == sum l (fun j => c j * dot a (f j)).
Proof.
  induction l as [|j l IH]; simpl; [now apply dot_at_zero|]. rewrite <- IH, CReal_plus_comm.
  apply dot_linear. intros. ring.
Qed.
Lemma dot_zero a v : v_zero a = true -> dot a v == 0.
Proof. intros H. apply sum_zero. intros t I. rewrite (val_empty root _ (every_in H t I)). ring. Qed.
Lemma dot_equal a b v : v_zero (v_minus a b) = true -> dot a v == dot b v.
Proof.
  intros H%(dot_zero _ v). rewrite dot_minus in H. transitivity (dot a v - dot b v + dot b v); [|rewrite H]; ring.
Qed.
Lemma dot_whole a v : v_whole a = true -> (forall i, whole (v i)) -> whole (dot a v).
Proof. intros H W. apply sum_whole. intros t I. apply whole_mult; [easy|]. apply is_whole_ok, (every_in H t I). Qed.
Lemma v_within_ok {low high a} : v_within low high a = true -> forall t, In t a -> (low <= fst t < high)%Z.
Proof. intros H t I. pose proof (every_in H t I) as W. cbv beta in W. now destruct (within_spec low high (fst t)). Qed.
Lemma dot_tabulate l at_place f v : dot (tabulate l at_place f) v == sum l (fun i => v (at_place i) * val (f i)).
Proof.
  induction l as [|i l IH]; [easy|]. cbn [tabulate flat_map sum]. rewrite dot_app. apply CReal_plus_morph_Proper; [|easy].
  destruct (f i); [rewrite dot_nil, val_nil; ring|apply dot_one].
Qed.
Lemma val_dense a i : val (dense a i) == coordinates a i.
Proof.
  unfold dense, coordinates, dot. induction a as [|[j x] a IH]; cbn [fold_right]; [now rewrite fetch_none|].
  rewrite fetch_store, total_cons, <- IH. unfold delta. destruct (Z.eqb_spec j i) as [->|]; [rewrite val_plus|]; ring.
Qed.

Lemma quad_plus a b v : quad (f_plus a b) v == quad a v + quad b v.
Proof. apply total_merge; auto using Z.compare_eq, dot_plus. now intros x ->%is_empty_nil. Qed.
Lemma quad_minus a b v : quad (f_minus a b) v == quad a v - quad b v.
Proof.
  unfold f_minus. rewrite quad_plus. unfold quad at 2.
  rewrite (total_each v (fun row => dot row v) _ _ (inject_Q (-1))) by (intros; apply dot_scale).
  rewrite minus_one. fold (quad b v). ring.
Qed.
Lemma quad_gather {A} (l : list A) f v : quad (gather f_plus l f) v == sum l (fun a => quad (f a) v).
Proof. apply (gather_sum (fun a => quad a v)); [easy|intros; apply quad_plus]. Qed.

Lemma is_dominant_ok B f v : encloses root 0 B -> is_dominant B f = true -> 0 <= quad f v.
Proof.
  intros E H. peel H as S. set (d := gather _ _ _) in H. apply (CReal_le_trans _ (dot d (fun i => v i * v i))).
  { apply sum_nonneg. intros t I. apply CReal_mult_le_0_compat; [apply nonneg_square|].
    apply (is_nonneg_ok _ _ _ E), (every_in H t I). }
  unfold d. rewrite dot_gather. apply sum_le. intros [i row] I. cbn [fst snd]. rewrite dot_gather.
  unfold dot at 2, total. rewrite <- (sum_scale (v i) row _ _ (fun _ _ => CRealEq_refl _)).
  apply sum_le. intros [j c] J. pose proof (every_in (every_in S _ I) _ J) as T. unfold diagonal_below. cbn [fst snd] in *.
  destruct (Z.eqb_spec i j) as [->|_]; [apply le_equal; rewrite dot_one; ring|].
  peel T as U%(is_below_ok _ _ _ _ E). apply (is_nonneg_ok _ _ _ E) in T. rewrite val_plus in T.
  rewrite dot_plus, !dot_one, val_scale. set (b := val (size_bound B c)) in *.
  apply (le_by (half * half * ((b + val c) * ((v i + v j) * (v i + v j)) + (b - val c) * ((v i - v j) * (v i - v j))))).
  - assert (0 <= half) by now apply nonneg_Q. auto 7 with sign.
  - change (-1 # 2)%Q with (- (1 # 2))%Q. rewrite opp_inject_Q.
    transitivity (half * (1 + 1) * (half * (1 + 1)) * (v i * v j * val c)
                  + (half * (1 + 1) - 1) * half * b * (v i * v i + v j * v j)); [rewrite halves|]; ring.
Qed.

Variables (R : rules) (O : obeys root 0 R).
Lemma dot_times c a v : dot (v_times R c a) v == val c * dot a v.
Proof. apply total_each. intros. now apply val_times. Qed.
Lemma dot_substitute rows a v : dot (substitute R rows a) v == dot a (fun i => dot (rows i) v).
Proof. unfold substitute. rewrite dot_gather. apply sum_ext. intros t _. rewrite dot_times. ring. Qed.
Lemma val_evaluate a w v : (forall t, In t a -> val (w (fst t)) == v (fst t)) -> val (evaluate R a w) == dot a v.
Proof.
  intros H. unfold evaluate. rewrite val_gather. apply sum_ext. intros t I. rewrite <- (H t I).
  destruct (w (fst t)); [rewrite val_nil; ring|now apply val_times].
Qed.
Lemma val_evaluate_dense a b : val (evaluate R a (dense b)) == dot a (coordinates b).
Proof. apply val_evaluate. intros. apply val_dense. Qed.
Lemma coordinates_read g i : coordinates (read R (entries g)) i == vector_of root g i.
Proof.
  unfold coordinates, dot, total, read. rewrite sum_map. apply sum_ext. intros e _. cbn [fst snd].
  rewrite (val_surd_of _ _ O). unfold delta. destruct (_ =? _)%Z; ring.
Qed.
Lemma quad_square a v : quad (f_square R a) v == dot a v * dot a v.
Proof. apply total_each. intros. rewrite dot_times. ring. Qed.
Lemma val_f_evaluate f w v :
  (forall r, In r f -> val (w (fst r)) == v (fst r) /\ forall t, In t (snd r) -> val (w (fst t)) == v (fst t)) ->
  val (f_evaluate R f w) == quad f v.
Proof.
  intros H. unfold f_evaluate. rewrite (val_evaluate _ _ (fun i => val (w i))) by easy.
  unfold dot, total, each. rewrite sum_map. apply sum_ext. intros [i row] [A B]%H. cbn [fst snd] in *.
  now rewrite A, (val_evaluate _ _ v B).
Qed.
End Meaning.
