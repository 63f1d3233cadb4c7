(** * Squared distances

    In a frame's coordinates the squared length falls into orthogonal cells, which are the sites. Each cell's short
    points are enumerated under an integer form below the true one, and measured exactly. With few large cells and no
    moves, that is a plain enumeration. With many small ones, the search by clusters does the work. *)

From Coq Require Import List ZArith QArith Lia Bool ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From LCA Require Import Specification Tables Sums Numbers Vectors Group Clusters Enumeration Detection.
Import ListNotations.
Open Scope CReal_scope.

(** The levels' sum of squares is at most [zoom] times the cell's squared length. *)
Record cell := Cell { zoom : Q; radius : Z; cell_levels : list level }.
Record lower_bound := {
  intervals : boxes;
  frame_of : list padded;
  shifts_by_frame : list (list entry); (* each shift v_i as a function of x *)
  cells : list cell;
  detected : detection
}.

Fixpoint squares (R : rules) (levels : list level) (seen : list Z) : quadratic :=
  match levels with
  | [] => []
  | l :: levels =>
      let row := gather v_plus (combine (coordinate l :: seen) (Zpos (pivot l) :: offsets l)) (fun '(t, a) => [(t, integer a)]) in
      f_plus (f_square R row) (squares R levels (coordinate l :: seen))
  end.
Fixpoint assigned (keys values : list Z) (t : Z) : surd :=
  match keys, values with key :: keys, a :: values => if (key =? t)%Z then integer a else assigned keys values t | _, _ => [] end.
Definition among (keys : list Z) (t : Z) : bool := existsb (Z.eqb t) keys.

Section Checks.
Variables (C : code) (B : basis) (errors : kind) (L : lower_bound) (d : surd).
Notation R := (algebra B).
Definition cell_at (s : Z) : cell := nth (Z.to_nat s) (cells L) (Cell 1 0 []).
Definition cell_keys (s : Z) : list Z := map coordinate (cell_levels (cell_at s)).

Definition check_cell (gram : quadratic) (c : cell) : bool :=
  let keys := map coordinate (cell_levels c) in
  (0 <? Qnum (zoom c))%Z &&& every gram (fun r => among keys (fst r) &&& every (snd r) (fun t => among keys (fst t)))
  &&& is_below (intervals L) (s_scale (zoom c) d) (integer (radius c))
  &&& is_dominant (intervals L) (f_minus (each (v_scale (zoom c)) gram) (squares R (cell_levels c) [])).

Definition check_cell_moves (gram : Z -> quadratic) (S : search) (column : Z -> syndrome) (moves : list move) (s : Z) : bool :=
  let m := Zpos (modulus S) in let keys := rev (cell_keys s) in let gram := gram s in
  walk m column (fun values y => is_empty y |||
      let length := f_evaluate R gram (assigned keys values) in
      is_below (intervals L) d length
      ||| is_move m y moves (fun cost => is_below (intervals L) (s_scale (cost # 1) d) (s_scale (budget S # 1) length)))
    (cell_levels (cell_at s)) [] [] (radius (cell_at s)).

Definition check_lower_bound : bool :=
  let sites := count (cells L) in
  let frame := indexed (map (fun f => read R (terms f)) (frame_of L)) in
  let shift := indexed (map (read R) (shifts_by_frame L)) in
  let metric := gather f_plus (range (2 * p C)) (fun i => f_square R (shift i)) in
  let gram := memo sites [] (fun s => let keys := cell_keys s in filter (fun r => among keys (fst r)) metric) in
  check_boxes R [] (intervals L)
  &&& every (frame_of L) (fun f => whole_with C B errors (read R (terms f)) (slack f))
  &&& every (range (2 * p C)) (fun i => v_zero (v_minus (substitute R frame (shift i)) (axis i)))
  &&& every (f_minus metric (gather f_plus (range sites) gram)) (fun r => v_zero (snd r))
  &&& every (range sites) (fun s => check_cell (gram s) (cell_at s))
  &&& check_detection C B errors frame sites cell_keys (check_cell_moves gram) (detected L).

Definition check_upper_bound (logical : list entry) : bool :=
  let v := read R logical in let w := dense v in
  check_nontrivial B v
  &&& match errors with PureDisplacement => every (range (2 * k C)) (fun j => is_empty (w (2 * p C + j)%Z)) | _ => true end
  &&& is_empty (s_minus (gather s_plus (range (2 * p C)) (fun i => s_times R (w i) (w i))) d).
End Checks.

Inductive distance_witness :=
| ZeroAt (logical : list entry)
| LeastAt (logical : list entry) (L : lower_bound)
| NoLogical (slacks : list padded). (* with no search, so that each t_j is whole by itself *)

Definition check_distance (C : code) (B : basis) (errors : kind) (claim : extended) (w : distance_witness) : bool :=
  match claim, w with
  | Finite d, ZeroAt v => is_empty (surd_of (algebra B) d) &&& check_upper_bound C B errors (surd_of (algebra B) d) v
  | Finite d, LeastAt v L => let d := surd_of (algebra B) d in check_upper_bound C B errors d v &&& check_lower_bound C B errors L d
  | Infinite, NoLogical slacks =>
      check_detection C B errors (fun _ => []) 0 (fun _ => []) (fun _ _ _ _ => true) {| searches := []; classes := slacks |}
  | _, _ => false
  end.

Lemma among_in keys t : among keys t = true -> In t keys.
Proof. now intros (u & I & ->%Z.eqb_eq)%existsb_exists. Qed.
Lemma assigned_ok x keys t : In t keys -> assigned keys (map x keys) t = integer (x t).
Proof. induction keys as [|u keys IH]; [easy|]. simpl. destruct (Z.eqb_spec u t) as [->|]; [easy|]. now intros [|]; auto. Qed.

Section Meaning.
Variables (C : code) (root : nat -> real) (Roots : are_roots C root) (factors : list Z) (W : group_witness).
Notation B := (basis_of C (factors ++ factors) W).
Notation R := (algebra B).
Notation dot := (dot root).
Notation val := (val root).
Notation quad := (quad root).
Hypothesis Checked : check_group C factors W B = true.
Let O : obeys root 0 R := rules_ok root C Roots.

Lemma quad_squares x levels : forall seen, quad (squares R levels seen) (fun t => inject_Z (x t)) == inject_Z (lower_norm levels seen x).
Proof.
  assert (Row : forall keys row, dot (gather v_plus (combine keys row) (fun '(t, a) => [(t, integer a)])) (fun t => inject_Z (x t))
                                 == inject_Z (inner row (map x keys))).
  { intros keys row. rewrite dot_gather. revert row. induction keys as [|t keys IH]; intros [|a row]; try easy.
    cbn [combine sum map inner]. rewrite IH, dot_one, val_integer, inject_Z_plus, inject_Z_mult. ring. }
  induction levels as [|l levels IH]; intros; [easy|]. cbn [squares lower_norm].
  rewrite quad_plus, IH, (quad_square _ _ O), Row, <- inject_Z_mult, <- inject_Z_plus. cbn [map inner].
  now rewrite (Z.mul_comm (Zpos _)).
Qed.

Section Cell.
Variables (L : lower_bound) (d : surd) (gram : Z -> quadratic) (s : Z) (x : Z -> Z).
Hypothesis Boxes : encloses root 0 (intervals L).
Hypothesis Cell : check_cell B L d (gram s) (cell_at L s) = true.
Let length := quad (gram s) (fun t => inject_Z (x t)).
Let c := cell_at L s.

Lemma zoom_positive : 0 < inject_Q (zoom c).
Proof.
  apply inject_Q_lt. unfold Qlt. simpl. pose proof Cell as G. peel G as G1. peel G1 as G2. peel G2 as G3%Z.ltb_lt. unfold c. lia.
Qed.
Lemma form_is_below : inject_Z (lower_norm (cell_levels c) [] x) <= inject_Q (zoom c) * length.
Proof.
  pose proof Cell as H. peel H as _. apply (le_by _ _ _ (is_dominant_ok root _ _ (fun t => inject_Z (x t)) Boxes H)).
  rewrite quad_minus, quad_squares. unfold quad.
  rewrite (total_each _ (fun row => dot row (fun t => inject_Z (x t))) _ _ (inject_Q (zoom c))) by (intros; apply dot_scale).
  unfold length, quad, c. ring.
Qed.
Lemma cell_length_nonneg : 0 <= length.
Proof.
  apply (CReal_mult_le_reg_l _ _ _ zoom_positive). rewrite CReal_mult_0_r.
  exact (CReal_le_trans _ _ _ (inject_Z_le 0 _ (lower_norm_nonneg _ _ _)) form_is_below).
Qed.

Lemma cell_moves_ok (share : Z -> real) S column moves : share s == length -> length < val d -> (0 < budget S)%Z ->
  check_cell_moves B L d gram S column moves s = true -> exists o, explains (cell_keys L) x share (val d) S column moves s o.
Proof.
  intros Share Short Budget H. pose proof Cell as G. peel G as G1. peel G1 as Keys. peel Keys as _.
  apply (is_below_ok root _ _ _ Boxes) in G1. rewrite val_scale, val_integer in G1.
  apply (walk_ok _ _ _ x _ []) in H as (y & Accepted & Y).
  2: { apply Z.nlt_ge. intros Over%Z.lt_le_incl%inject_Z_le.
       apply (CReal_le_trans _ _ _ G1 (CReal_le_trans _ _ _ Over form_is_below)), CReal_mult_lt_compat_l; [apply zoom_positive|easy]. }
  assert (Nothing : y = [] -> explains (cell_keys L) x share (val d) S column moves s None).
  { intros ->. split; [easy|]. split; [|exact Y]. rewrite Share. cbn [cost_of]. rewrite inject_Z_0, CReal_mult_0_l.
    apply CReal_mult_le_0_compat; [apply (inject_Z_le 0); lia|apply cell_length_nonneg]. }
  destruct Accepted as [|A]; [eauto|]. destruct (is_empty y) eqn:E; [eauto using is_empty_nil|].
  rewrite <- rev_alt in A. fold (cell_keys L s) in A. set (found := f_evaluate _ _ _) in A.
  assert (F : val found == length).
  { assert (K : forall t, among (cell_keys L s) t = true ->
                val (assigned (rev (cell_keys L s)) (map x (rev (cell_keys L s))) t) == inject_Z (x t)).
    { intros t I%among_in%in_rev. now rewrite assigned_ok, val_integer. }
    apply (val_f_evaluate _ _ O). intros r I%(every_in Keys). peel I as First. split; [auto|]. intros t T%(every_in I). auto. }
  clearbody found. cbv zeta in A. destruct (is_below (intervals L) d found) eqn:Long.
  { apply (is_below_ok root _ _ _ Boxes) in Long. rewrite F in Long. now elim Long. }
  apply is_move_ok in A as (a & I & Cheap%(is_below_ok root _ _ _ Boxes) & Same). exists (Some a).
  split; [congruence|]. split; [now rewrite !val_scale, F, <- Share in Cheap|].
  intros k. pose proof (congruent_plus (Same k) (Y k)) as Sum. unfold cell_keys. cbn [part part_of] in *. from Sum.
Qed.
End Cell.

Lemma lower_bound_ok errors L d v : check_lower_bound C B errors L d = true ->
  nontrivial C root v -> allowed C errors v -> val d <= squared_length C v.
Proof.
  intros H [Logical Outside] Allowed Short. apply Outside. unfold check_lower_bound in H.
  set (frame := indexed (map (fun f => read R (terms f)) (frame_of L))) in H.
  set (shift := indexed (map (read R) (shifts_by_frame L))) in H.
  set (metric := gather f_plus (range (2 * p C)) (fun i => f_square R (shift i))) in H.
  set (gram := memo (count (cells L)) [] (fun s => filter (fun r => among (cell_keys L s) (fst r)) metric)) in H. clearbody gram.
  peel H as Cells. peel Cells as Split. peel Split as Shifts. peel Shifts as Frame. peel Frame as Boxes.
  apply (check_boxes_ok root _ _ [] O I) in Boxes.
  destruct (whole_values (fun t => dot (frame t) v)) as [x X].
  { apply (indexed_all (fun f => whole (dot f v))); [apply whole_0|]. intros ? (f & <- & F%(every_in Frame))%in_map_iff.
    exact (whole_with_ok C root Roots _ _ Checked _ v Logical Allowed _ _ F). }
  set (point := fun t => inject_Z (x t)). set (share := fun s => quad (gram s) point).
  assert (Sum : squared_length C v == sum (range (count (cells L))) share).
  { transitivity (quad metric point).
    - unfold metric. rewrite quad_gather. apply sum_ext. intros i E%(every_in Shifts)%(dot_equal root _ _ v).
      rewrite dot_axis, (dot_substitute _ _ O), (dot_ext root _ _ point) in E by (intros; apply X).
      now rewrite (quad_square _ _ O), E.
    - unfold share. rewrite <- quad_gather. set (parts := gather f_plus _ gram) in *.
      transitivity (quad (f_minus metric parts) point + quad parts point); [rewrite quad_minus; ring|].
      unfold quad at 1, total. rewrite sum_zero; [ring|]. intros r Z%(every_in Split). rewrite (dot_zero root _ _ Z). ring. }
  assert (Shares : forall s, In s (range (count (cells L))) -> 0 <= share s).
  { intros s S%(every_in Cells). exact (cell_length_nonneg L d gram s x Boxes S). }
  apply (CReal_le_lt_trans _ _ _ (proj1 Sum)) in Short.
  refine (cheap_is_stabilizer C root Roots _ _ Checked _ v Logical Allowed frame _ _ x X share (val d) Short _ _ _ _ H).
  - exact (CReal_le_trans _ _ _ (sum_nonneg _ _ Shares) (CRealLt_asym _ _ Short)).
  - intros S column moves s Budget J%in_range. apply (cell_moves_ok L d gram s x Boxes (every_in Cells s J)); [easy| |easy].
    exact (CReal_le_lt_trans _ _ _ (sum_term _ _ _ Shares J) Short).
Qed.

Lemma upper_bound_ok errors d l : check_upper_bound C B errors d l = true ->
  exists v, nontrivial C root v /\ allowed C errors v /\ squared_length C v == val d.
Proof.
  intros H. peel H as Kind. peel Kind as N%(check_nontrivial_ok C root Roots _ _ Checked). eexists. split; [exact N|]. split.
  - destruct errors; [|easy]. intros i J. rewrite <- val_dense. apply val_empty.
    rewrite <- (Zplus_minus (2 * p C) i). apply (every_range Kind). lia.
  - rewrite <- (val_equal root _ _ H), val_gather. apply sum_ext. intros i _. now rewrite (val_times _ _ O), val_dense.
Qed.

Theorem distance_sound errors claim w : check_distance C B errors claim w = true -> squared_distance_is C root errors claim.
Proof.
  destruct claim as [d|], w as [l|l L|slacks]; try discriminate; intros H; cbn [check_distance squared_distance_is] in *.
  - peel H as Z%(val_empty root). apply upper_bound_ok in H. setoid_rewrite <- (val_surd_of _ _ O d). split; [easy|].
    intros v _ _. rewrite Z. apply sum_nonneg. auto with sign.
  - peel H as U%upper_bound_ok. setoid_rewrite <- (val_surd_of _ _ O d). split; [easy|]. intros v. now apply (lower_bound_ok errors L).
  - intros v [Logical Outside] Allowed. apply Outside.
    refine (cheap_is_stabilizer C root Roots _ _ Checked _ v Logical Allowed _ 0 _ (fun _ => 0%Z) _ (fun _ => 0) 1 CRealLt_0_1 _ _ _ _ H);
      [easy|now apply nonneg_Q|lia].
Qed.
End Meaning.

Theorem same_without_qudits C root one other d :
  qudits C = [] -> squared_distance_is C root one d -> squared_distance_is C root other d.
Proof.
  intros E. assert (All : forall errors v, allowed C errors v).
  { intros [] v; [|easy]. unfold allowed, k. rewrite E. cbn. lia. }
  destruct d; simpl; [intros [(v & N & _ & L) Least]; split; eauto|]. intros H v N _. exact (H v N (All one v)).
Qed.
