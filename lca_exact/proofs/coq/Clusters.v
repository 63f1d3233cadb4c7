(** * The search by clusters

    A word makes at most one move at each site. A move has a cost, and adds to a syndrome mod m, whose first keys are
    checks and whose others are detectors. The search shows that a cheap word which passes the checks trips no detector.

    It grows a word from one move. A failed check needs a further move at one of its sites, so it branches on the first
    of those. Once every check passes, the rest of the word is a cheaper word, for which the claim holds by induction.
    A move mends only so many checks, and failed checks that share no free site need a move each. Those two bounds end
    most branches early. *)

From Coq Require Import List ZArith Lia Bool.
From LCA Require Import Specification Tables.
Import ListNotations.
Open Scope Z_scope.

Fixpoint z_sum {A} (l : list A) (f : A -> Z) : Z := match l with [] => 0 | a :: l => f a + z_sum l f end.

Lemma z_sum_ext {A} (l : list A) f g : (forall a, In a l -> f a = g a) -> z_sum l f = z_sum l g.
Proof. induction l; simpl; intros H; [easy|]. rewrite IHl, H; auto. Qed.
Lemma z_sum_le {A} (l : list A) f g : (forall a, In a l -> f a <= g a) -> z_sum l f <= z_sum l g.
Proof. induction l; simpl; intros H; [easy|]. apply Z.add_le_mono; auto. Qed.
Lemma z_sum_zero {A} (l : list A) f : (forall a, In a l -> f a = 0) -> z_sum l f = 0.
Proof. induction l; simpl; intros H; [easy|]. rewrite IHl, H; auto. Qed.
Lemma z_sum_app {A} (l l' : list A) f : z_sum (l ++ l') f = z_sum l f + z_sum l' f.
Proof. induction l; simpl; lia. Qed.
Lemma z_sum_except n s f : 0 <= s < n -> z_sum (range n) f = f s + z_sum (range n) (fun t => if s =? t then 0 else f t).
Proof.
  intros (l1 & l2 & E)%in_range%in_split. pose proof (range_distinct n) as D. rewrite E in *. apply NoDup_remove_2 in D.
  assert (H : forall l, ~ In s l -> z_sum l (fun t => if s =? t then 0 else f t) = z_sum l f).
  { intros l N. apply z_sum_ext. intros t I. destruct (Z.eqb_spec s t); congruence. }
  rewrite !z_sum_app. simpl. rewrite Z.eqb_refl, !H by auto with datatypes. lia.
Qed.

Lemma z_sum_nonneg {A} (l : list A) f : (forall a, In a l -> 0 <= f a) -> 0 <= z_sum l f.
Proof. intros H. rewrite <- (z_sum_zero l (fun _ => 0)) by easy. now apply z_sum_le. Qed.
Lemma z_sum_scale {A} (l : list A) c f : c * z_sum l f = z_sum l (fun a => c * f a).
Proof. induction l; simpl; lia. Qed.
Lemma z_sum_swap {A B} (l : list A) (l' : list B) f :
  z_sum l (fun a => z_sum l' (f a)) = z_sum l' (fun b => z_sum l (fun a => f a b)).
Proof.
  induction l as [|a l IH]; simpl; [now rewrite z_sum_zero|]. rewrite IH. clear IH. induction l'; simpl; lia.
Qed.

Definition congruent (m a b : Z) : Prop := exists q, a = b + q * m.
Ltac multiples := repeat match goal with H : congruent _ _ _ |- _ => destruct H as [? H] end.
Lemma congruent_refl m a b : a = b -> congruent m a b.
Proof. exists 0. lia. Qed.
Lemma congruent_mod m a : congruent m (a mod m) a.
Proof. exists (- (a / m)). pose proof (Z_div_mod_eq_full a m). lia. Qed.
(** Congruences are proven by naming the ones whose sum or multiple they are. *)
Lemma congruent_by {m a b} c x y : congruent m a b -> x - y = c * (a - b) -> congruent m x y.
Proof. intros [q ->] E. exists (c * q). lia. Qed.
Lemma congruent_plus {m a b c d} : congruent m a b -> congruent m c d -> congruent m (a + c) (b + d).
Proof. intros [q ->] [r ->]. exists (q + r). lia. Qed.
Lemma congruent_flip {m a b} : congruent m a b -> congruent m b a.
Proof. intros H. apply (congruent_by (-1) _ _ H). lia. Qed.
Lemma congruent_sum {A} m (l : list A) f g : (forall a, In a l -> congruent m (f a) (g a)) -> congruent m (z_sum l f) (z_sum l g).
Proof. induction l; simpl; intros H; [now apply congruent_refl|]. apply congruent_plus; auto. Qed.
Ltac from H := apply (congruent_by 1 _ _ H); lia.

Definition syndrome := list (Z * Z).
Fixpoint part (s : syndrome) (k : Z) : Z := match s with [] => 0 | (j, a) :: s => (if j =? k then a else 0) + part s k end.
Definition y_plus (m : Z) : syndrome -> syndrome -> syndrome := merge Z.compare (fun a b => (a + b) mod m) (Z.eqb 0).
Fixpoint y_scale (m x : Z) (s : syndrome) : syndrome :=
  match s with
  | [] => []
  | (k, a) :: s => let b := (x * a) mod m in if 0 =? b then y_scale m x s else (k, b) :: y_scale m x s
  end.
Definition y_equal (m : Z) (a b : syndrome) : bool := is_empty (y_plus m a (y_scale m (-1) b)).

Lemma part_plus m k a : forall b, congruent m (part (y_plus m a b) k) (part a k + part b k).
Proof.
  unfold y_plus. induction a as [|[i x] a IHa]; [intros; now apply congruent_refl|].
  induction b as [|[j y] b IHb]; [apply congruent_refl; simpl; lia|]. rewrite merge_step.
  destruct (Z.compare_spec i j) as [<-| |].
  - pose proof (congruent_plus (IHa b) (congruent_mod m (x + y))) as H.
    destruct (Z.eqb_spec 0 ((x + y) mod m)); cbn [part]; destruct (i =? k); first [from H|from (IHa b)].
  - specialize (IHa ((j, y) :: b)). cbn [part] in *. from IHa.
  - cbn [part] in *. from IHb.
Qed.
Lemma part_scale m k x s : congruent m (part (y_scale m x s) k) (x * part s k).
Proof.
  induction s as [|[j a] s IH]; [apply congruent_refl; simpl; lia|]. cbn [y_scale].
  pose proof (congruent_plus IH (congruent_mod m (x * a))) as H.
  destruct (Z.eqb_spec 0 ((x * a) mod m)); cbn [part]; destruct (j =? k); first [from H|from IH].
Qed.
Lemma y_equal_ok m a b k : y_equal m a b = true -> congruent m (part a k) (part b k).
Proof.
  intros E%is_empty_nil. pose proof (congruent_plus (part_plus m k a (y_scale m (-1) b)) (part_scale m k (-1) b)) as H.
  rewrite E in H. cbn [part] in H. from (congruent_flip H).
Qed.

(** Keys increase from [low], and no value is zero mod m. So each check that is listed has failed. *)
Fixpoint tidy (m low : Z) (s : syndrome) : bool :=
  match s with [] => true | (k, a) :: s => (low <=? k) && negb (0 =? a mod m) && tidy m (k + 1) s end.

Lemma tidy_cons m low k a s : tidy m low ((k, a) :: s) = true <-> low <= k /\ 0 <> a mod m /\ tidy m (k + 1) s = true.
Proof. cbn [tidy]. rewrite !andb_true_iff, negb_true_iff, Z.eqb_neq, Z.leb_le. tauto. Qed.
Lemma tidy_lower m low low' s : low' <= low -> tidy m low s = true -> tidy m low' s = true.
Proof. destruct s as [|[k a] s]; [easy|]. rewrite !tidy_cons. intuition lia. Qed.
Lemma tidy_plus m a : forall b low, tidy m low a = true -> tidy m low b = true -> tidy m low (y_plus m a b) = true.
Proof.
  unfold y_plus. induction a as [|[i x] a IHa]; [easy|]. induction b as [|[j y] b IHb]; [easy|].
  intros low (? & ? & A)%tidy_cons (? & ? & B)%tidy_cons. rewrite merge_step. destruct (Z.compare_spec i j) as [<-| |].
  - destruct (Z.eqb_spec 0 ((x + y) mod m)); [apply (tidy_lower m (i + 1)); [lia|auto]|].
    apply tidy_cons. rewrite Zmod_mod. auto.
  - apply tidy_cons. repeat split; auto. apply IHa, tidy_cons; intuition lia.
  - apply tidy_cons. repeat split; auto. apply IHb; [apply tidy_cons|]; intuition lia.
Qed.
Lemma tidy_below m s : forall low k, tidy m low s = true -> k < low -> part s k = 0.
Proof.
  induction s as [|[j a] s IH]; [easy|]. intros low k (? & ? & T)%tidy_cons L. cbn [part].
  rewrite (IH _ _ T) by lia. destruct (Z.eqb_spec j k); lia.
Qed.
Lemma tidy_failed m s : forall low k a, tidy m low s = true -> In (k, a) s -> low <= k /\ ~ congruent m (part s k) 0.
Proof.
  induction s as [|[j b] s IH]; [easy|]. intros low k a (? & N & T)%tidy_cons [[= -> ->]|I]; cbn [part].
  - rewrite Z.eqb_refl, (tidy_below _ _ _ _ T) by lia. split; [easy|]. intros [q E]. apply N.
    replace a with (q * m) by lia. now rewrite Z_mod_mult.
  - destruct (IH _ _ _ T I). destruct (Z.eqb_spec j k); [lia|]. split; [lia|easy].
Qed.

Record move := Move { cost : Z; effect : syndrome }.
Definition word := Z -> option move.
Definition cost_of (o : option move) : Z := match o with Some a => cost a | None => 0 end.
Definition part_of (o : option move) (k : Z) : Z := match o with Some a => part (effect a) k | None => 0 end.

Definition site_set := table bool.
Definition holds (set : site_set) (s : Z) : bool := fetch false set s.
Definition with_site (s : Z) (set : site_set) : site_set := store s true set.

Definition nonzero (x : Z) : Z := if x =? 0 then 0 else 1.
Definition touched (checks : Z) (a : move) : Z := z_sum (range checks) (fun k => nonzero (part (effect a) k)).

Section Search.
Variables (m checks sites least degree : Z) (moves : Z -> list move) (near : Z -> list Z).

Fixpoint failures (y : syndrome) : Z :=
  match y with (k, _) :: y => if k <? checks then Z.succ (failures y) else 0 | [] => 0 end.
Fixpoint meets (used barred : site_set) (l : list Z) : bool :=
  match l with [] => false | s :: l => if holds used s &&& negb (holds barred s) then true else meets used barred l end.
Fixpoint hopeless (y : syndrome) (barred used : site_set) (spare : Z) : bool :=
  match y with
  | [] => false
  | (k, _) :: y =>
      (k <? checks) &&&
      let l := near k in
      if meets used barred l then hopeless y barred used spare
      else (spare <? least) ||| hopeless y barred (fold_right with_site used l) (spare - least)
  end.

(** A failed check with the fewest free sites, and their number. *)
Fixpoint tightest (y : syndrome) (barred : site_set) : option (Z * nat) :=
  match y with
  | [] => None
  | (k, _) :: y =>
      if k <? checks then
        let n := fold_right (fun s n => if holds barred s then n else S n) O (near k) in
        match tightest y barred with Some (j, fewest) => if (fewest <? n)%nat then Some (j, fewest) else Some (k, n) | None => Some (k, n) end
      else None
  end.

Fixpoint branch (go : syndrome -> site_set -> Z -> bool) (y : syndrome) (spare : Z) (l : list Z) (barred : site_set) : bool :=
  match l with
  | [] => true
  | s :: l =>
      if holds barred s then branch go y spare l barred
      else let barred := with_site s barred in
           every (moves s) (fun a => (spare <? cost a) ||| go (y_plus m y (effect a)) barred (spare - cost a))
           &&& branch go y spare l barred
  end.

Fixpoint grow (fuel : nat) (y : syndrome) (barred : site_set) (spare : Z) : bool :=
  is_empty y ||| (degree * spare <? least * failures y) ||| hopeless y barred no_entries spare |||
  match fuel, tightest y barred with
  | S fuel, Some (k, _) => branch (grow fuel) y spare (near k) barred
  | _, _ => false
  end.

Definition valid (barred : site_set) (w : word) : Prop :=
  forall s a, 0 <= s < sites -> w s = Some a -> In a (moves s) /\ holds barred s = false.
Definition price (w : word) : Z := z_sum (range sites) (fun s => cost_of (w s)).
Definition outcome (w : word) (k : Z) : Z := z_sum (range sites) (fun s => part_of (w s) k).
Definition passes (f : Z -> Z) : Prop := forall k, 0 <= k < checks -> congruent m (f k) 0.
Definition silent (f : Z -> Z) : Prop := forall k, congruent m (f k) 0.
Definition visits (w : word) (l : list Z) : Prop := exists s a, In s l /\ 0 <= s < sites /\ w s = Some a.
Definition without (s : Z) (w : word) : word := fun t => if s =? t then None else w t.

Hypothesis Least : 0 < least.
Hypothesis Moves : forall s a, 0 <= s < sites -> In a (moves s) -> least <= cost a /\ tidy m 0 (effect a) = true.
Hypothesis Near : forall k s a, 0 <= k < checks -> 0 <= s < sites -> In a (moves s) -> part (effect a) k <> 0 -> In s (near k).
Hypothesis Degree : 0 <= degree /\ forall s a, 0 <= s < sites -> In a (moves s) -> touched checks a <= degree.

Lemma holds_with s set t : holds (with_site s set) t = if s =? t then true else holds set t.
Proof. apply fetch_store. Qed.
Lemma holds_all l set t : holds (fold_right with_site set l) t = existsb (Z.eqb t) l || holds set t.
Proof. induction l as [|s l IH]; [easy|]. simpl. rewrite holds_with, Z.eqb_sym. now destruct (t =? s). Qed.
Lemma cost_nonneg barred w s : valid barred w -> 0 <= s < sites -> 0 <= cost_of (w s).
Proof. intros V S. destruct (w s) as [a|] eqn:E; [|easy]. destruct (Moves s a S (proj1 (V s a S E))). simpl. lia. Qed.
Lemma price_nonneg barred w : valid barred w -> 0 <= price w.
Proof. intros V. apply z_sum_nonneg. intros s S%in_range. now apply (cost_nonneg barred). Qed.
Lemma valid_anywhere barred w : valid barred w -> valid no_entries w.
Proof. intros V s a S E. split; [apply (V s a S E)|apply fetch_none]. Qed.
Lemma take_out (g : option move -> Z) w s : g None = 0 -> 0 <= s < sites ->
  z_sum (range sites) (fun t => g (w t)) = g (w s) + z_sum (range sites) (fun t => g (without s w t)).
Proof. intros G S. rewrite (z_sum_except _ _ _ S). f_equal. apply z_sum_ext. intros t _. unfold without. now destruct (s =? t). Qed.

Lemma visits_or_zero w k : outcome w k = 0 \/ exists s a, 0 <= s < sites /\ w s = Some a /\ part (effect a) k <> 0.
Proof.
  unfold outcome. generalize (fun s => proj1 (in_range sites s)). induction (range sites) as [|s l IH]; [now left|]. intros I.
  destruct IH as [Z|]; auto with datatypes. cbn [z_sum]. rewrite Z. destruct (w s) as [a|] eqn:E; [|now left]. simpl.
  destruct (Z.eq_dec (part (effect a) k) 0); [left; lia|right]. exists s, a. auto with datatypes.
Qed.
Lemma failed_needs_move barred w y k a : valid barred w -> tidy m 0 y = true -> passes (fun k => part y k + outcome w k) ->
  In (k, a) y -> k < checks -> visits w (near k).
Proof.
  intros V T P I K. destruct (tidy_failed _ _ _ _ _ T I) as [L F].
  destruct (visits_or_zero w k) as [Z|(s & b & S & E & N)]; [elim F; from (P k (conj L K))|].
  exists s, b. split; [|easy]. apply (Near k s b); auto. apply (V s b S E).
Qed.

Lemma failures_below g : (forall k, 0 <= g k) -> forall y low, tidy m low y = true -> 0 <= low ->
  (forall k a, In (k, a) y -> k < checks -> 1 <= g k) ->
  failures y <= z_sum (range checks) (fun k => if low <=? k then g k else 0).
Proof.
  intros G. assert (N : forall low, 0 <= z_sum (range checks) (fun k => if low <=? k then g k else 0)).
  { intros low. apply z_sum_nonneg. intros k _. now destruct (low <=? k). }
  induction y as [|[k a] y IH]; intros low T L F; [apply N|]. cbn [failures].
  destruct (Z.ltb_spec k checks) as [K|]; [|apply N]. apply tidy_cons in T as (Low & _ & T).
  specialize (IH _ T ltac:(lia) (fun k a I => F k a (or_intror I))). specialize (F k a (or_introl eq_refl) K).
  rewrite (z_sum_except checks k) by lia. destruct (Z.leb_spec low k); [|lia].
  match goal with _ : _ <= ?x |- _ <= _ + ?z => match x with z_sum _ _ => enough (x <= z) by lia end end.
  apply z_sum_le. intros j _. specialize (G j). destruct (Z.leb_spec (k + 1) j), (Z.eqb_spec k j), (Z.leb_spec low j); lia.
Qed.
Lemma failures_ok barred w y : valid barred w -> tidy m 0 y = true -> passes (fun k => part y k + outcome w k) ->
  least * failures y <= degree * price w.
Proof.
  intros V T P. assert (N : forall x, 0 <= nonzero x) by (intros x; unfold nonzero; now destruct (x =? 0)).
  set (g k := z_sum (range sites) (fun s => nonzero (part_of (w s) k))).
  assert (F : failures y <= z_sum (range checks) g).
  { rewrite (z_sum_ext _ g (fun k => if 0 <=? k then g k else 0)) by (intros k K%in_range; destruct (Z.leb_spec 0 k); lia).
    apply failures_below; [intros; now apply z_sum_nonneg|easy|easy|]. intros k a I K.
    destruct (tidy_failed _ _ _ _ _ T I) as [L F].
    destruct (visits_or_zero w k) as [Z|(s & b & S & E & Z%Z.eqb_neq)]; [elim F; from (P k (conj L K))|].
    unfold g. rewrite (z_sum_except _ _ _ S), E. cbn [part_of]. unfold nonzero at 1. rewrite Z.
    match goal with |- _ <= _ + ?x => enough (0 <= x) by lia end. apply z_sum_nonneg. intros r _. now destruct (s =? r). }
  transitivity (least * z_sum (range checks) g); [nia|]. unfold g, price. rewrite z_sum_swap, !z_sum_scale.
  apply z_sum_le. intros s S%in_range. destruct (w s) as [a|] eqn:E; [|rewrite z_sum_zero by easy; simpl; lia].
  destruct (V s a S E) as [A _], (Moves s a S A) as [C _], Degree as [D Few]. specialize (Few s a S A).
  unfold touched in Few. cbn [part_of cost_of]. nia.
Qed.

Lemma hopeless_ok barred w : valid barred w -> forall y used spare,
  (forall k a, In (k, a) y -> k < checks -> visits w (near k)) -> hopeless y barred used spare = true ->
  spare < z_sum (range sites) (fun s => if holds used s then 0 else cost_of (w s)).
Proof.
  intros V. induction y as [|[k b] y IH]; [easy|]. intros used spare F H. cbn [hopeless] in H. peel H as K%Z.ltb_lt.
  specialize (fun used spare => IH used spare (fun k a I => F k a (or_intror I))).
  destruct (meets used barred (near k)) eqn:M; [auto|].
  destruct (F k b (or_introl eq_refl) K) as (s & a & I & S & E). destruct (V s a S E) as [A Free].
  assert (U : holds used s = false).
  { clear H. induction (near k) as [|r l IHl] in M, I |- *; [easy|]. simpl in M.
    destruct I as [->|]; [rewrite Free in M; now destruct (holds used s)|]. destruct (holds used r), (holds barred r); auto; easy. }
  set (more := fold_right with_site used (near k)) in *. set (rest := z_sum (range sites) (fun s => if holds more s then 0 else cost_of (w s))).
  assert (0 <= rest).
  { rewrite <- (z_sum_zero (range sites) (fun _ => 0)) by easy. apply z_sum_le. intros r Q%in_range.
    destruct (holds more r); [easy|now apply (cost_nonneg barred)]. }
  assert (spare - least < rest) by (destruct (Z.ltb_spec spare least); [lia|now apply IH]).
  rewrite (z_sum_except _ _ _ S), U, E. destruct (Moves s a S A) as [C _]. cbn [cost_of].
  match goal with |- _ < _ + ?x => enough (rest <= x) by lia end.
  apply z_sum_le. intros r Q%in_range. unfold more. rewrite holds_all. pose proof (cost_nonneg barred w r V Q).
  destruct (Z.eqb_spec s r) as [<-|_]; [|now destruct (existsb _ _), (holds used r)].
  now rewrite (proj2 (existsb_exists _ _) (ex_intro _ s (conj I (Z.eqb_refl s)))).
Qed.

Lemma tightest_in barred y : forall k n, tightest y barred = Some (k, n) -> k < checks /\ exists a, In (k, a) y.
Proof.
  induction y as [|[j a] y IH]; [easy|]. intros k n. cbn [tightest]. destruct (Z.ltb_spec j checks); [|easy].
  destruct (tightest y barred) as [[i f]|]; [destruct (_ <? _)%nat|]; intros [= <- <-]; eauto with datatypes.
  destruct (IH i f eq_refl) as (? & b & ?). eauto with datatypes.
Qed.

Definition proven_below (bound : Z) : Prop :=
  forall w, valid no_entries w -> price w < bound -> passes (outcome w) -> silent (outcome w).
Definition completes (bound : Z) (go : syndrome -> site_set -> Z -> bool) : Prop :=
  forall y barred spare w, go y barred spare = true -> tidy m 0 y = true -> valid barred w -> price w <= spare -> price w < bound ->
  passes (fun k => part y k + outcome w k) -> silent (fun k => part y k + outcome w k).

Lemma branch_ok bound go y spare w : completes bound go -> tidy m 0 y = true -> price w <= spare -> price w <= bound ->
  passes (fun k => part y k + outcome w k) ->
  forall l barred, branch go y spare l barred = true -> valid barred w -> visits w l -> silent (fun k => part y k + outcome w k).
Proof.
  intros Go T Cheap Small P. induction l as [|s l IH]; intros barred H V (r & b & I & Q & F); [easy|]. cbn [branch] in H.
  destruct (holds barred s) eqn:Barred.
  { apply (IH _ H V). exists r, b. destruct I as [->|]; [|easy]. destruct (V r b Q F). congruence. }
  peel H as All. assert (Cases : (exists a, 0 <= s < sites /\ w s = Some a) \/ forall a, 0 <= s < sites -> w s <> Some a).
  { destruct (within_spec 0 sites s), (w s); eauto; now right. }
  destruct Cases as [(a & S & E)|Absent].
  2: { apply (IH _ H); [|exists r, b; destruct I as [->|]; [now elim (Absent b)|easy]].
       intros u a U E. rewrite holds_with. destruct (Z.eqb_spec s u) as [->|]; [now elim (Absent a)|auto]. }
  destruct (V s a S E) as [A _]. destruct (Moves s a S A) as [C Ta].
  assert (V' : valid (with_site s barred) (without s w)).
  { intros u c U. unfold without. rewrite holds_with. destruct (s =? u); [easy|auto]. }
  pose proof (price_nonneg _ _ V') as N.
  assert (Price : price w = cost a + price (without s w)) by (unfold price; now rewrite (take_out cost_of w s), E).
  assert (Same : forall k, congruent m (part (y_plus m y (effect a)) k + outcome (without s w) k) (part y k + outcome w k)).
  { intros k. unfold outcome. rewrite (take_out (fun o => part_of o k) w s), E by easy. cbn [part_of]. from (part_plus m k y (effect a)). }
  apply (fun H => every_in H a A) in All. cbv beta in All. destruct (Z.ltb_spec spare (cost a)); [lia|].
  apply (fun H => Go _ _ _ _ H (tidy_plus _ _ _ _ T Ta) V') in All; try lia.
  - intros k. from (congruent_plus (congruent_flip (Same k)) (All k)).
  - intros k K. from (congruent_plus (Same k) (P k K)).
Qed.

Lemma grow_ok bound fuel : proven_below bound -> completes bound (grow fuel).
Proof.
  intros Below. induction fuel as [|fuel IH]; intros y barred spare w H T V Cheap Small P; cbn [grow] in H.
  all: destruct (is_empty y) eqn:E; [apply is_empty_nil in E as ->; now apply Below; [apply (valid_anywhere barred)| |]|].
  all: pose proof (fun k a => failed_needs_move barred w y k a V T P) as F.
  all: destruct (Z.ltb_spec (degree * spare) (least * failures y));
    [pose proof (failures_ok _ _ _ V T P); pose proof (proj1 Degree); nia|].
  all: destruct (hopeless _ _ _ _) eqn:Ends;
    [apply (hopeless_ok _ _ V _ _ _ F) in Ends; rewrite (z_sum_ext _ _ (fun s => cost_of (w s))) in Ends;
     [fold (price w) in Ends; lia|intros; unfold holds; now rewrite fetch_none]|].
  - easy.
  - destruct (tightest y barred) as [[k n]|] eqn:K; [|easy]. apply tightest_in in K as (K & a & I).
    apply (branch_ok bound _ _ _ _ IH T Cheap ltac:(lia) P _ _ H V (F k a I K)).
Qed.

(** Once a site is done, later words may avoid it. A site needs no search if it has an image that is done. *)
Variable images : Z -> list Z.
Definition has_twin (w : word) (t : Z) : Prop :=
  exists u, valid no_entries u /\ price u = price w /\ visits u [t] /\
            (passes (outcome w) -> passes (outcome u)) /\ (silent (outcome u) -> silent (outcome w)).
Hypothesis Images : forall w s t, valid no_entries w -> visits w [s] -> In t (images s) -> has_twin w t.

Fixpoint start (fuel : nat) (spare : Z) (l : list Z) (done : site_set) : bool :=
  match l with
  | [] => every (range sites) (holds done)
  | s :: l => (existsb (holds done) (images s) ||| branch (grow fuel) [] spare [s] done)
              &&& start fuel spare l (with_site s done)
  end.

Lemma avoids_or_visits done w : valid no_entries w -> valid done w \/ exists s, holds done s = true /\ visits w [s].
Proof.
  intros V. set (hit s := match w s with Some _ => holds done s | None => false end).
  destruct (find hit (range sites)) as [s|] eqn:F.
  - apply find_some in F as [S%in_range H]. unfold hit in H. destruct (w s) as [a|] eqn:E; [|easy].
    right. exists s. split; [easy|]. exists s, a. simpl. auto.
  - left. intros s a S E. split; [apply (V s a S E)|]. apply in_range, (find_none _ _ F) in S. unfold hit in S. now rewrite E in S.
Qed.

Lemma start_ok bound fuel spare : proven_below bound ->
  let settled s := forall w, valid no_entries w -> price w <= spare -> price w <= bound -> passes (outcome w) ->
                             visits w [s] -> silent (outcome w) in
  forall l done, start fuel spare l done = true -> (forall s, holds done s = true -> settled s) ->
  forall s, 0 <= s < sites -> settled s.
Proof.
  intros Below settled. induction l as [|s l IH]; intros done H Done; [intros s S; apply Done, (every_range H s S)|].
  cbn [start] in H. peel H as First. apply (IH _ H). intros r. rewrite holds_with.
  destruct (Z.eqb_spec s r) as [<-|]; [intros _|apply Done]. intros w V Cheap Small P Visit.
  destruct (existsb (holds done) (images s)) eqn:E.
  - apply existsb_exists in E as (t & I & T). destruct (Images w s t V Visit I) as (u & U & Price & At & Pass & Back).
    apply Back, (Done t T); auto; lia.
  - destruct (avoids_or_visits done w V) as [Free|(t & T & At)]; [|now apply (Done t T)].
    exact (branch_ok _ _ [] spare w (grow_ok _ fuel Below) eq_refl Cheap Small P _ _ First Free Visit).
Qed.

Theorem search_sound budget fuel spare l : start fuel spare l no_entries = true ->
  (forall w, valid no_entries w -> passes (outcome w) -> price w < budget -> price w <= spare) -> proven_below budget.
Proof.
  intros H Spare. enough (G : forall n : nat, Z.of_nat n <= budget -> proven_below (Z.of_nat n)).
  { intros w V L. pose proof (price_nonneg _ _ V). apply (G (Z.to_nat budget)); auto; lia. }
  induction n as [|n IH]; intros N w V L P; [pose proof (price_nonneg _ _ V); lia|]. intros k.
  destruct (visits_or_zero w k) as [->|(s & a & S & E & _)]; [now apply congruent_refl|].
  apply (start_ok _ _ _ (IH ltac:(lia)) _ _ H) with (s := s); auto; [|apply Spare; auto; lia|lia|exists s, a; simpl; auto].
  intros t. unfold holds. now rewrite fetch_none.
Qed.
End Search.
