(** * The stabilizer group and its logicals

    The witness is a basis b of the stabilizers' lattice, in which each b_j has a partner that pairs with it alone, to
    an integer K_j. So pairing with the partner reads off a vector's coordinate t_j. A vector is a stabilizer when every
    t_j is whole, and a logical when every K_j t_j is. The phases are consistent as they are a function of the t_j. *)

From Coq Require Import List ZArith QArith Lia Bool ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From LCA Require Import Specification Tables Sums Numbers Vectors.
Import ListNotations.
Open Scope CReal_scope.

Record group_witness := {
  products : list (list entry); (* each b_j as exponents of all the generators; those with K_j > 1 come first *)
  partners : list (list entry); (* each partner as a combination of the b_j *)
  linear_phase : list entry; (* the phase at t is this function of t, ... *)
  odd_pairs : list (Z * Z) (* ... less t_i t_j / 2 for each of these (i, j) *)
}.

Definition size (C : code) : Z := 2 * p C + 2 * k C.

(** The linear function v => form(w, v). *)
Definition twist (C : code) (w : Z -> surd) : sparse :=
  let (p, k) := (p C, k C) in
  tabulate (range p) (fun i => i) (fun i => s_scale (-1) (w (p + i)%Z))
  ++ tabulate (range p) (Z.add p) w
  ++ tabulate (range k) (x_place C) (fun j => s_scale (-1) (s_scale (1 # levels C j) (w (z_place C j))))
  ++ tabulate (range k) (z_place C) (fun j => s_scale (1 # levels C j) (w (x_place C j))).

Definition check_commuting (C : code) : bool :=
  let R := rules_of C in let vectors := map (fun g => dense (read R (entries g))) (all_generators C) in
  every vectors (fun u => let f := twist C u in every vectors (fun v => is_whole (evaluate R f v))).

(** What is computed once from the witness. *)
Record basis := {
  algebra : rules; width : Z;
  order : Z -> positive; (* K_j *)
  member : Z -> sparse; (* b_j *)
  reader : Z -> sparse; (* t_j as a function of v *)
  entry_row : Z -> sparse (* v_i as a function of t *)
}.

Definition order_in (orders : list Z) (j : Z) : positive := Z.to_pos (nth (Z.to_nat j) orders 1%Z).
Definition basis_of (C : code) (orders : list Z) (W : group_witness) : basis :=
  let R := rules_of C in let n := size C in
  let given := indexed (map (fun g => read R (entries g)) (all_generators C)) in
  let b := indexed (map (fun x => substitute R given (read R x)) (products W)) in
  let partner := indexed (map (fun x => substitute R b (read R x)) (partners W)) in
  let b_dense := memo n (fun _ => []) (fun j => dense (b j)) in
  {| algebra := R; width := n; order := memo (count orders) 1%positive (order_in orders); member := b;
     reader := memo n [] (fun j => v_scale (1 # order_in orders j) (twist C (dense (partner j))));
     entry_row := memo n [] (fun i => tabulate (range n) (fun j => j) (fun j => b_dense j i)) |}.

Section Checks.
Variables (C : code) (B : basis) (W : group_witness).
Definition over_basis (f : sparse) : sparse := substitute (algebra B) (entry_row B) f.
Definition whole_over_orders (f : sparse) : bool := every f (fun t => is_whole (s_scale (1 # order B (fst t)) (snd t))).
Definition whole_on_logicals (f : sparse) : bool := v_within 0 (width B) f &&& whole_over_orders (over_basis f).
Definition read_off (v : sparse) : Z -> surd :=
  let w := dense v in memo (width B) [] (fun j => evaluate (algebra B) (reader B j) w).

Definition check_basis : bool :=
  every (products W ++ partners W) (fun x => v_whole (read (algebra B) x))
  &&& every (range (width B)) (fun j =>
    v_zero (v_minus (substitute (algebra B) (reader B) (entry_row B j)) (axis j))
    &&& let t := read_off (member B j) in
        every (range (width B)) (fun i => is_empty (s_minus (t i) (integer (if (i =? j)%Z then 1 else 0))))).

(** Multiplying by g changes the phase function by as much as it changes the phase. *)
Definition check_generator (linear : sparse) (g : generator) : bool :=
  let R := algebra B in let v := read R (entries g) in
  let t := read_off v in let f := twist C (dense v) in let pairing := over_basis f in
  let square := gather s_plus (odd_pairs W) (fun '(i, j) => s_times R (t i) (t j)) in
  let slope := gather v_plus (odd_pairs W) (fun '(i, j) => v_plus [(i, t j)] [(j, t i)]) in
  v_within 0 (width B) f &&& whole_over_orders pairing
  &&& every (range (width B)) (fun j => is_whole (t j))
  &&& is_whole (s_minus (rational (phase g)) (s_minus (evaluate R linear t) (s_scale (1 # 2) square)))
  &&& v_whole (v_scale (1 # 2) (v_minus slope pairing)).

Definition check_nontrivial (v : sparse) : bool :=
  let t := read_off v in
  every (range (width B)) (fun j => is_whole (s_scale (Zpos (order B j) # 1) (t j)))
  &&& existsb (fun j => is_fraction (t j)) (range (width B)).
End Checks.

Fixpoint check_chain (l : list Z) : bool :=
  match l with [] => true | a :: l => (1 <? a)%Z &&& (hd a l mod a =? 0)%Z &&& check_chain l end.
Definition check_group (C : code) (factors : list Z) (W : group_witness) (B : basis) : bool :=
  check_chain factors &&& (count (factors ++ factors) <=? size C)%Z &&& check_basis B W
  &&& every (all_generators C) (check_generator C B W (read (algebra B) (linear_phase W))).

Lemma check_chain_ok l : check_chain l = true -> chain l /\ forall a, In a l -> (1 < a)%Z.
Proof.
  induction l as [|a l IH]; [easy|]. simpl. intros H. peel H as D. peel D as L%Z.ltb_lt.
  apply Z.eqb_eq, Z.mod_divide in D; [|lia]. destruct (IH H). split; [easy|]. intros b [<-|]; auto.
Qed.

Lemma rescale n x y : x * y == (inject_Z (Zpos n) * x) * (inject_Q (1 # n) * y).
Proof. transitivity (inject_Q (1 # n) * inject_Z (Zpos n) * x * y); [rewrite inverse_cancels|]; ring. Qed.
Lemma unscale n x : inject_Z (Zpos n) * (inject_Q (1 # n) * x) == x.
Proof. transitivity (inject_Q (1 # n) * inject_Z (Zpos n) * x); [|rewrite inverse_cancels]; ring. Qed.

Lemma whole_triangle n : whole (half * (inject_Z n * inject_Z n - inject_Z n)).
Proof.
  apply (whole_by (half * inject_Z (n * n + - n))); [|now rewrite inject_Z_plus, inject_Z_mult, opp_inject_Z].
  apply whole_quotient. destruct (Z.Even_or_Odd n) as [[m ->]|[m ->]]; [exists (2 * m * m - m)%Z|exists (2 * m * m + m)%Z]; ring.
Qed.

Section Meaning.
Variables (C : code) (root : nat -> real) (Roots : are_roots C root).
Notation val := (val root).
Notation dot := (dot root).
Notation coordinates := (coordinates root).
Notation stabilizer := (stabilizer C root).
Notation logical := (logical C root).
Notation R := (rules_of C).
Let O : obeys root 0 R := rules_ok root C Roots.

Lemma form_same u u' v v' : same C u u' -> same C v v' -> form C u v == form C u' v'.
Proof.
  intros U V. assert (0 <= p C /\ 0 <= k C)%Z by (unfold p, k, count; lia).
  assert (A : forall i j, (0 <= i < size C)%Z -> (0 <= j < size C)%Z -> area u v i j == area u' v' i j).
  { intros i j I J. unfold area, CReal_minus. now rewrite (U i I), (U j J), (V i I), (V j J). }
  apply CReal_plus_morph_Proper; apply sum_ext; intros i I%in_range; [|apply CReal_mult_proper_l];
    apply A; unfold x_place, z_place, size; lia.
Qed.
Lemma same_refl v : same C v v. Proof. easy. Qed.
Lemma form_linear c u v w : form C (fun i => u i + c * v i) w == form C u w + c * form C v w.
Proof.
  unfold form. rewrite (sum_linear c (range (p C)) (fun i => area u w i (p C + i)) (fun i => area v w i (p C + i))).
  rewrite (sum_linear c (range (k C)) (fun j => inject_Q (1 # levels C j) * area u w (x_place C j) (z_place C j))
                                      (fun j => inject_Q (1 # levels C j) * area v w (x_place C j) (z_place C j))).
  ring. all: intros; unfold area; ring.
Qed.
Lemma form_zero w : form C (fun _ => 0) w == 0.
Proof. unfold form. rewrite !sum_zero; intros; unfold area; ring. Qed.

Lemma dot_twist a v : dot (twist C (dense a)) v == form C (coordinates a) v.
Proof.
  unfold twist. rewrite !dot_app, !dot_tabulate, <- CReal_plus_assoc.
  assert (S : forall (l : list Z) f g h, (forall i, h i == f i + g i) -> sum l f + sum l g == sum l h).
  { intros l f g h H. rewrite (sum_linear 1 l f g h); intros; rewrite ?H; ring. }
  apply CReal_plus_morph_Proper; apply S; intros i; unfold area; rewrite !val_scale, !val_dense, minus_one; ring.
Qed.
Lemma dot_twist_generator g v : dot (twist C (dense (read R (entries g)))) v == form C (vector_of root g) v.
Proof. rewrite dot_twist. apply form_same; [|easy]. intros i _. apply coordinates_read, O. Qed.

Theorem commuting_sound : check_commuting C = true -> generators_commute C root.
Proof.
  intros H g G h I. pose proof (every_in (every_in H _ (in_map _ _ _ I)) _ (in_map _ _ _ G)) as E.
  apply (is_whole_ok root) in E. apply (whole_by _ _ E). rewrite (val_evaluate_dense _ _ O), dot_twist_generator.
  apply form_same; [easy|]. intros i _. symmetry. apply coordinates_read, O.
Qed.

Lemma stabilizer_same u v : stabilizer u -> same C u v -> stabilizer v.
Proof. intros (t & w & G & S) E. exists t, w. split; [easy|]. intros i I. now rewrite (S i I), (E i I). Qed.
Lemma stabilizer_zero : stabilizer (fun _ => 0).
Proof. exists 0, (fun _ => 0). split; [constructor|easy]. Qed.
Lemma stabilizer_step g c v : In g (all_generators C) -> whole c -> stabilizer v ->
  stabilizer (fun i => v i + c * vector_of root g i).
Proof.
  intros G [n E] (t & u & H & S). eexists _, _. split; [exact (one_more_factor _ _ g n t u G H)|].
  intros i I. now rewrite (S i I), E.
Qed.
Lemma stabilizer_plus c u v : stabilizer u -> whole c -> stabilizer v -> stabilizer (fun i => v i + c * u i).
Proof.
  intros (t & w & H & S) W V. apply (stabilizer_same (fun i => v i + c * w i)); [|intros i I; now rewrite (S i I)].
  clear S. induction H as [|g n t w G H IH]; [apply (stabilizer_same _ _ V); intros i _; ring|].
  apply (stabilizer_same _ _ (stabilizer_step g _ _ G (whole_mult _ _ W (whole_Z n)) IH)). intros i _. ring.
Qed.
Lemma stabilizer_sum {A} (l : list A) c f : (forall a, In a l -> whole (c a) /\ stabilizer (f a)) ->
  stabilizer (fun i => sum l (fun a => c a * f a i)).
Proof.
  induction l as [|a l IH]; intros H; [apply stabilizer_zero|]. destruct (H a) as [W S]; [now left|].
  apply (stabilizer_same _ _ (stabilizer_plus _ _ _ S W (IH (fun b I => H b (or_intror I))))). intros i _. simpl. ring.
Qed.
Lemma stabilizer_combinations rows l : (forall i, stabilizer (coordinates (rows i))) ->
  (forall x, In x l -> v_whole (read R x) = true) ->
  forall j, stabilizer (coordinates (indexed (map (fun x => substitute R rows (read R x)) l) j)).
Proof.
  intros S W. apply (indexed_all (fun a => stabilizer (coordinates a))); [apply stabilizer_zero|].
  intros ? (x & <- & I%W)%in_map_iff.
  eapply stabilizer_same; [apply (stabilizer_sum (read R x) (fun t => val (snd t)) (fun t => coordinates (rows (fst t))))|].
  - intros t T. split; [apply is_whole_ok, (every_in I t T)|apply S].
  - intros i _. unfold coordinates at 2. rewrite (dot_substitute _ _ O). apply sum_ext. intros. apply CReal_mult_comm.
Qed.
Lemma stabilizer_pairing u v : stabilizer u -> logical v -> whole (form C u v).
Proof.
  intros (t & w & H & S) L. rewrite <- (form_same _ _ _ _ S (same_refl v)). clear S.
  induction H; [rewrite form_zero|rewrite form_linear]; auto with whole.
Qed.

Variables (factors : list Z) (W : group_witness).
Notation orders := (factors ++ factors).
Notation B := (basis_of C orders W).
Hypothesis Checked : check_group C factors W B = true.
Definition t (v : vector) (j : Z) : real := dot (reader B j) v.
Notation K j := (inject_Z (Zpos (order B j))).

Lemma order_is j : (0 <= j)%Z -> order B j = order_in orders j.
Proof.
  intros. cbn [basis_of order]. rewrite memo_spec. destruct (within_spec 0 (count orders) j); [easy|].
  unfold order_in, count in *. rewrite nth_overflow; [easy|lia].
Qed.
Lemma basis_checked : check_basis B W = true.
Proof. pose proof Checked as H. peel H as G. now peel G as _. Qed.
Lemma member_stabilizer j : stabilizer (coordinates (member B j)).
Proof.
  pose proof basis_checked as H. peel H as E. apply stabilizer_combinations; [|intros; apply (every_in E); auto with datatypes].
  apply (indexed_all (fun a => stabilizer (coordinates a))); [apply stabilizer_zero|]. intros ? (g & <- & G)%in_map_iff.
  apply (stabilizer_same _ _ (stabilizer_step g 1 _ G (whole_Z 1) stabilizer_zero)).
  intros i _. rewrite (coordinates_read _ _ O). ring.
Qed.
Lemma t_is_pairing j : exists u, stabilizer u /\ forall v, t v j == inject_Q (1 # order B j) * form C u v.
Proof.
  pose proof basis_checked as H. peel H as E. unfold t. cbn [basis_of reader]. rewrite memo_spec.
  destruct (within_spec 0 (size C) j).
  - eexists. split; [|intros; rewrite dot_scale, dot_twist, order_is by easy; reflexivity].
    apply stabilizer_combinations; [apply member_stabilizer|intros; apply (every_in E); auto with datatypes].
  - exists (fun _ => 0). split; [apply stabilizer_zero|]. intros. rewrite form_zero, dot_nil. ring.
Qed.
Lemma t_same u v j : same C u v -> t u j == t v j.
Proof. intros S. destruct (t_is_pairing j) as (w & _ & E). now rewrite !E, (form_same _ _ _ _ (same_refl w) S). Qed.
Lemma t_outside v j : ~ (0 <= j < size C)%Z -> t v j == 0.
Proof. unfold t. cbn [basis_of reader]. rewrite memo_spec. now destruct (within_spec 0 (size C) j). Qed.
Lemma whole_inside (c : Z -> real) v : (forall j, (0 <= j < size C)%Z -> whole (c j * t v j)) -> forall j, whole (c j * t v j).
Proof.
  intros H j. destruct (within_spec 0 (size C) j); [auto|]. apply (whole_by _ _ whole_0). rewrite t_outside by easy. ring.
Qed.
Lemma val_read_off a j : val (read_off B a j) == t (coordinates a) j.
Proof.
  unfold read_off. rewrite memo_spec. destruct (within_spec 0 (width B) j); [apply val_evaluate_dense, O|].
  now rewrite t_outside.
Qed.
Lemma entry_by_t v i : (0 <= i < size C)%Z -> v i == dot (entry_row B i) (t v).
Proof.
  intros I. pose proof basis_checked as H. peel H as _. apply (fun H => every_range H i I) in H. peel H as E.
  apply (dot_equal root _ _ v) in E. now rewrite dot_axis, (dot_substitute _ _ O) in E.
Qed.
Lemma dot_over_basis f v : v_within 0 (size C) f = true -> dot (over_basis B f) (t v) == dot f v.
Proof.
  intros H. unfold over_basis. rewrite (dot_substitute _ _ O). apply dot_ext. intros a I.
  symmetry. apply entry_by_t, (v_within_ok H a I).
Qed.
Lemma t_of_combination n c i : (n <= size C)%Z ->
  t (fun i => sum (range n) (fun j => c j * coordinates (member B j) i)) i == if within 0 n i then c i else 0.
Proof.
  intros L. destruct (within_spec 0 (size C) i) as [I|I].
  2: { rewrite t_outside by easy. destruct (within_spec 0 n i); [lia|easy]. }
  unfold t. rewrite dot_sum, <- sum_delta. apply sum_ext. intros j J%in_range.
  pose proof basis_checked as H. peel H as _. apply (fun H => every_range H j) in H; [|simpl; lia]. peel H as _.
  apply (fun H => every_range H i I), (val_equal root) in H. rewrite val_read_off, val_integer in H.
  fold (t (coordinates (member B j)) i). rewrite H. unfold delta. now destruct (i =? j)%Z.
Qed.

Lemma logical_coordinates v : logical v -> forall j, whole (K j * t v j).
Proof. intros L j. destruct (t_is_pairing j) as (u & S & ->). rewrite unscale. now apply stabilizer_pairing. Qed.
Lemma whole_on_logicals_ok f v : whole_on_logicals B f = true -> (forall j, whole (K j * t v j)) -> whole (dot f v).
Proof.
  intros H L. peel H as I. rewrite <- (dot_over_basis _ _ I). apply sum_whole. intros a A.
  rewrite (rescale (order B (fst a))). apply whole_mult; [easy|]. rewrite <- val_scale. apply is_whole_ok, (every_in H a A).
Qed.
Lemma generator_checked g : In g (all_generators C) -> check_generator C B W (read R (linear_phase W)) g = true.
Proof. pose proof Checked as H. peel H as _. apply (every_in H). Qed.
Lemma logical_by_coordinates v : (forall j, whole (K j * t v j)) -> logical v.
Proof.
  intros L g H%generator_checked. peel H as H1. peel H1 as H2. peel H2 as H3.
  rewrite <- dot_twist_generator. now apply whole_on_logicals_ok.
Qed.
Lemma stabilizer_by_coordinates v : (forall j, whole (t v j)) -> stabilizer v.
Proof.
  intros H. eapply stabilizer_same.
  - apply (stabilizer_sum (range (size C)) (t v) (fun j => coordinates (member B j))). auto using member_stabilizer.
  - intros i I. rewrite (entry_by_t v i I). etransitivity; [apply (entry_by_t (fun i => sum _ (fun j => _ * _ i)) i I)|].
    apply dot_ext. intros [j c] _. rewrite t_of_combination by lia. cbn [fst].
    destruct (within_spec 0 (size C) j); [easy|now rewrite t_outside].
Qed.

Definition cross (u v : vector) : real := sum (odd_pairs W) (fun e => t u (fst e) * t v (snd e)).
Definition phase_of (v : vector) : real := dot (read R (linear_phase W)) (t v) - half * cross v v.

Lemma generator_facts g : In g (all_generators C) -> let u := vector_of root g in
  (forall j, whole (t u j)) /\ whole (inject_Q (phase g) - phase_of u) /\
  forall v, (forall j, whole (t v j)) -> whole (half * (cross u v + cross v u - form C u v)).
Proof.
  intros H%generator_checked u. peel H as P. peel P as T. peel T as I. peel I as Inside. cbn [basis_of algebra] in *.
  set (w := read_off _ _) in *. assert (E : forall j, val (w j) == t u j).
  { intros j. unfold w. rewrite val_read_off. apply t_same. intros i _. apply coordinates_read, O. }
  clearbody w. repeat split.
  - intros j. destruct (within_spec 0 (size C) j) as [J|J]; [|rewrite t_outside by easy; apply whole_0].
    rewrite <- E. apply is_whole_ok, (every_range T j J).
  - apply (whole_by _ _ (is_whole_ok root _ P)). unfold phase_of.
    rewrite !val_minus, val_rational, val_scale, val_gather, (val_evaluate _ _ O _ _ (t u)) by auto.
    rewrite (sum_ext (odd_pairs W) _ (fun e => t u (fst e) * t u (snd e))); [reflexivity|].
    intros [i j] _. now rewrite (val_times _ _ O), !E.
  - intros v V. apply (whole_by _ _ (dot_whole root _ _ H V)).
    rewrite dot_scale, dot_minus, (dot_over_basis _ _ Inside), dot_twist_generator, dot_gather.
    rewrite (sum_linear 1 (odd_pairs W) (fun e => t u (fst e) * t v (snd e)) (fun e => t v (fst e) * t u (snd e))).
    + unfold cross, u. ring.
    + intros [i j] _. rewrite dot_plus, !dot_one, !E. cbn [fst snd]. ring.
Qed.

Lemma group_invariant a v : in_group C root a v -> (forall j, whole (t v j)) /\ whole (a - phase_of v).
Proof.
  induction 1 as [|g n a v G _ [V A]].
  { assert (Z : forall j, t (fun _ => 0) j == 0) by (intros; now apply dot_at_zero).
    split; [intros; rewrite Z; apply whole_0|]. apply (whole_by _ _ whole_0). unfold phase_of, cross.
    rewrite dot_at_zero, sum_zero by (intros; rewrite !Z; ring). ring. }
  destruct (generator_facts g G) as (U & P & S). specialize (S v V).
  set (u := vector_of root g) in *. set (w := fun i => _).
  assert (E : forall j, t w j == t v j + inject_Z n * t u j) by (intros; now apply dot_linear).
  split; [intros; rewrite E; auto with whole|].
  assert (X : cross w w == cross v v + inject_Z n * (cross u v + cross v u + inject_Z n * cross u u)).
  { unfold cross. induction (odd_pairs W) as [|e l IH] in |- *; cbn [sum]; [|rewrite IH, !E]; ring. }
  assert (Y : whole (cross u u)) by (apply sum_whole; auto with whole).
  pose proof (whole_mult _ _ (whole_triangle n) Y) as T.
  eapply whole_by; [exact (whole_plus _ _ (whole_plus _ _ A T) (whole_mult _ _ (whole_Z n) (whole_plus _ _ P S)))|].
  unfold phase_of. rewrite X, (dot_linear root _ _ _ _ _ E). ring.
Qed.
Lemma stabilizer_coordinates v : stabilizer v -> forall j, whole (t v j).
Proof. intros (a & u & [H _]%group_invariant & S) j. now rewrite <- (t_same _ _ _ S). Qed.

Theorem commute_sound : generators_commute C root.
Proof. intros g [H _]%generator_facts. apply logical_by_coordinates. auto with whole. Qed.

Theorem phases_sound : no_scalar_but_one C root.
Proof.
  intros a v [_ H]%group_invariant S. apply (whole_by _ _ H).
  assert (Z : forall j, t v j == 0) by (intros; rewrite (t_same _ _ _ S); now apply dot_at_zero).
  unfold phase_of, cross. rewrite dot_at_zero, sum_zero by (intros; rewrite !Z; ring). ring.
Qed.

Theorem dimension_sound dimension : (dimension =? fold_right Z.mul 1 factors)%Z = true -> dimension_is C root dimension factors.
Proof.
  intros D%Z.eqb_eq. pose proof Checked as H. peel H as H1. peel H1 as H2. peel H2 as [Chain Big]%check_chain_ok.
  apply Z.leb_le in H2. split; [|easy].
  exists (fun j i => inject_Q (1 # order B j) * coordinates (member B j) i). intros combination.
  assert (T : forall a j, t (combination a) j == if within 0 (count orders) j then inject_Q (1 # order B j) * inject_Z (a j) else 0).
  { intros a j. rewrite <- (t_of_combination _ (fun j => inject_Q (1 # order B j) * inject_Z (a j)) j H2).
    apply t_same. intros i _. apply sum_ext. intros. ring. }
  assert (Order : forall j, (0 <= j < count orders)%Z -> Zpos (order B j) = nth (Z.to_nat j) orders 1%Z).
  { unfold count. intros j J. rewrite order_is by easy. apply Z2Pos.id.
    destruct (in_app_or _ _ _ (@nth_In _ (Z.to_nat j) orders 1%Z ltac:(lia))) as [I%Big|I%Big]; lia. }
  split; [|split].
  - intros a. apply logical_by_coordinates. intros j. rewrite T. destruct (within _ _ _); [rewrite unscale|]; auto with whole.
  - intros v L. destruct (whole_values _ (logical_coordinates v L)) as [a A]. exists a.
    apply stabilizer_by_coordinates. intros j. unfold t.
    rewrite (dot_linear root (- (1)) _ v (combination a)) by (intros; ring). fold (t v j) (t (combination a) j). rewrite T.
    destruct (within 0 (count orders) j) eqn:J.
    + apply (whole_by _ _ whole_0). rewrite <- A. rewrite <- (unscale (order B j) (t v j)) at 1. ring.
    + apply (whole_by _ _ (whole_Z (a j))). rewrite <- A. cbn [basis_of order]. rewrite memo_spec, J, inject_Z_1. ring.
  - intros a. split.
    + intros S j J. apply stabilizer_coordinates with (j := j) in S. rewrite T in S.
      destruct (within_spec 0 (count orders) j); [|easy]. rewrite <- Order by easy. now apply whole_quotient.
    + intros S. apply stabilizer_by_coordinates. intros j. rewrite T.
      destruct (within_spec 0 (count orders) j); [|apply whole_0]. apply whole_quotient. rewrite Order; auto.
Qed.

Lemma check_nontrivial_ok a : check_nontrivial B a = true -> nontrivial C root (coordinates a).
Proof.
  intros H. peel H as L. split.
  - apply logical_by_coordinates, (whole_inside (fun j => K j)). intros j J.
    rewrite <- val_read_off. unfold inject_Z. rewrite <- val_scale. apply is_whole_ok, (every_range L j J).
  - apply existsb_exists in H as (j & _ & F%(is_fraction_ok root)). intros S. apply F.
    rewrite val_read_off. now apply stabilizer_coordinates.
Qed.
End Meaning.
