(** * Arithmetic with roots

    A number is a polynomial in the roots, with each power kept below its root's index. Equality is proven by
    cancellation, and order by intervals around the roots. Nothing rests on the roots being independent. *)

From Coq Require Import List ZArith QArith Lia Bool ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From LCA Require Import Specification Tables Sums.
Import ListNotations.
Open Scope CReal_scope.

Definition monomial := list nat. (* the powers of roots 0, 1, ..., with no zeros at the end *)
Definition surd := list (monomial * Q).
Definition rules := list (nat * surd). (* each root's index and radicand *)

Fixpoint compare_monomials (a b : monomial) : comparison :=
  match a, b with
  | [], [] => Eq | [], _ => Lt | _, [] => Gt
  | x :: a, y :: b => match Nat.compare x y with Eq => compare_monomials a b | c => c end
  end.
Fixpoint monomial_times (a b : monomial) : monomial :=
  match a, b with [], m | m, [] => m | x :: a, y :: b => (x + y)%nat :: monomial_times a b end.
Definition push (n : nat) (m : monomial) : monomial := match n, m with O, [] => [] | _, _ => n :: m end.

(** A sum of rationals that takes a gcd only where the denominator could grow. *)
Definition q_plus (a b : Q) : Q :=
  match Qden a, Qden b with
  | d, e => if Pos.eqb d e then Qnum a + Qnum b # d else if Pos.eqb d 1 ||| Pos.eqb e 1 then a + b else Qred (a + b)
  end%Q.
Definition q_zero (a : Q) : bool := match Qnum a with Z0 => true | _ => false end.

Definition rational (q : Q) : surd := if q_zero q then [] else [([], q)].
Definition integer (n : Z) : surd := rational (n # 1).
Definition s_plus : surd -> surd -> surd := merge compare_monomials q_plus q_zero.
Definition s_scale (q : Q) (a : surd) : surd := if q_zero q then [] else each (Qmult q) a.
Definition s_minus (a b : surd) : surd := s_plus a (s_scale (-1) b).

(** Take the first power that has reached its index out of a monomial, and give the radicand that it equals. *)
Fixpoint carry (R : rules) (m : monomial) : option (monomial * surd) :=
  match R, m with
  | (n, x) :: R, e :: m =>
      if (n <=? e)%nat then Some (push (e - n) m, x)
      else match carry R m with Some (m, x) => Some (push e m, x) | None => None end
  | _, _ => None
  end.
Fixpoint reduce (R : rules) (fuel : nat) (m : monomial) (q : Q) : surd :=
  match fuel, carry R m with
  | S fuel, Some (m, x) => gather s_plus x (fun t => reduce R fuel (monomial_times m (fst t)) (q * snd t))
  | _, _ => [(m, q)]
  end.
Definition enough_fuel : nat := 1000.
Definition s_times (R : rules) (a b : surd) : surd :=
  match a with
  | [([], q)] => s_scale q b
  | _ => gather s_plus a (fun s => gather s_plus b (fun t =>
           reduce R enough_fuel (monomial_times (fst s) (fst t)) (snd s * snd t)))
  end.

Fixpoint surd_of (R : rules) (x : number) : surd :=
  match x with
  | Rational q => rational q
  | Root i n => reduce R enough_fuel (repeat O i ++ [n]) 1
  | Plus a b => s_plus (surd_of R a) (surd_of R b)
  | Times a b => s_times R (surd_of R a) (surd_of R b)
  end.
Definition rules_of (C : code) : rules := each (surd_of []) (roots C).

Definition q_whole (q : Q) : bool := (Qnum q mod Zpos (Qden q) =? 0)%Z.
Definition is_whole (a : surd) : bool := match a with [] => true | [([], q)] => q_whole q | _ => false end.
Definition is_fraction (a : surd) : bool := match a with [([], q)] => negb (q_whole q) | _ => false end.

(** Intervals, one for each root. Their lower ends are not negative. *)
Definition boxes := list (Q * Q).
Fixpoint q_power (q : Q) (n : nat) : Q := match n with O => 1 | S n => q * q_power q n end.
Fixpoint corner (side : Q * Q -> Q) (B : boxes) (m : monomial) : Q :=
  match B, m with b :: B, e :: m => q_power (side b) e * corner side B m | _, _ => 1 end.
Definition lower_end (B : boxes) (a : surd) : Q :=
  fold_right (fun t => q_plus (snd t * corner (if Qle_bool 0 (snd t) then fst else snd) B (fst t))) 0%Q a.
Definition is_nonneg (B : boxes) (a : surd) : bool :=
  every a (fun t => length (fst t) <=? length B)%nat &&& Qle_bool 0 (lower_end B a).
Definition is_below (B : boxes) (a b : surd) : bool := is_nonneg B (s_minus b a).

(** Each interval is checked with the help of the earlier ones, which are [B]. *)
Fixpoint check_boxes (R : rules) (B later : boxes) : bool :=
  match later, R with
  | [], [] => true
  | (low, high) :: later, (S n, x) :: R =>
      Qle_bool 0 low &&& Qle_bool 0 high &&& is_below B (rational (q_power low (S n))) x
      &&& is_below B x (rational (q_power high (S n))) &&& check_boxes R (B ++ [(low, high)]) later
  | _, _ => false
  end.

Lemma compare_monomials_eq a : forall b, compare_monomials a b = Eq -> a = b.
Proof.
  induction a as [|x a IH]; destruct b as [|y b]; simpl; try easy.
  destruct (Nat.compare_spec x y); try easy. intros ->%IH. congruence.
Qed.
Lemma q_plus_ok a b : inject_Q (q_plus a b) == inject_Q a + inject_Q b.
Proof.
  rewrite <- inject_Q_plus. apply inject_Q_morph_Proper. unfold q_plus.
  destruct (Pos.eqb_spec (Qden a) (Qden b)) as [E|_].
  - unfold Qeq, Qplus. cbn [Qnum Qden]. rewrite E, Pos2Z.inj_mul. ring.
  - destruct (Qden a =? 1)%positive, (Qden b =? 1)%positive; try easy. apply Qred_correct.
Qed.
Lemma q_zero_ok a : q_zero a = true -> inject_Q a == 0.
Proof. destruct a as [[] d]; try easy. intros _. now apply inject_Q_morph_Proper. Qed.
Lemma q_whole_ok q : q_whole q = true <-> whole (inject_Q q).
Proof. unfold q_whole. now rewrite whole_Q, Z.eqb_eq, Z.mod_divide. Qed.
Lemma minus_one : inject_Q (-1) == - (1).
Proof. exact (opp_inject_Q 1). Qed.

Lemma power_plus x a b : power x (a + b) == power x a * power x b.
Proof. induction a; simpl; [|rewrite IHa]; ring. Qed.
Lemma q_power_ok q n : inject_Q (q_power q n) == power (inject_Q q) n.
Proof. induction n; simpl; [easy|]. now rewrite inject_Q_mult, IHn. Qed.

Definition rising (a b : real) : Prop := 0 <= a /\ a <= b.
Lemma rising_times a b c d : rising a b -> rising c d -> rising (a * c) (b * d).
Proof.
  intros [] []. split; [auto with sign|].
  apply (le_by ((b - a) * (d - c) + a * (d - c) + (b - a) * c)); [auto 6 with sign|ring].
Qed.
Lemma rising_one : rising 1 1.
Proof. split; auto with sign. Qed.
Lemma rising_power a b n : rising a b -> rising (power a n) (power b n).
Proof. intros. induction n; simpl; auto using rising_one, rising_times. Qed.
Lemma power_lt a b n : 0 <= a -> a < b -> power a (S n) < power b (S n).
Proof.
  intros A L. assert (P : 0 < power b n).
  { induction n; [apply CRealLt_0_1|]. apply CReal_mult_lt_0_compat; [exact (CReal_le_lt_trans _ _ _ A L)|easy]. }
  apply (CReal_le_lt_trans _ (a * power b n)); [|now apply CReal_mult_lt_compat_r].
  apply CReal_mult_le_compat_l; [easy|]. apply rising_power. split; [easy|now apply CRealLt_asym].
Qed.
Lemma power_le_inverse a b n : 0 <= b -> power a (S n) <= power b (S n) -> a <= b.
Proof. intros B H L. now apply H, power_lt. Qed.

Section Values.
Variable root : nat -> real.
Fixpoint monomial_value (i : nat) (m : monomial) : real :=
  match m with [] => 1 | e :: m => power (root i) e * monomial_value (S i) m end.
Definition val : surd -> real := total (monomial_value 0) inject_Q.

Lemma val_nil : val [] == 0. Proof. reflexivity. Qed.
Lemma val_one m q : val [(m, q)] == monomial_value 0 m * inject_Q q.
Proof. apply CReal_plus_0_r. Qed.
Lemma val_rational q : val (rational q) == inject_Q q.
Proof. unfold rational. destruct (q_zero q) eqn:E; [now rewrite (q_zero_ok q E)|]. rewrite val_one. simpl. ring. Qed.
Lemma val_integer n : val (integer n) == inject_Z n.
Proof. apply val_rational. Qed.
Lemma val_plus a b : val (s_plus a b) == val a + val b.
Proof. apply total_merge; auto using compare_monomials_eq, q_plus_ok, q_zero_ok. Qed.
Lemma val_scale q a : val (s_scale q a) == inject_Q q * val a.
Proof.
  unfold s_scale. destruct (q_zero q) eqn:E; [rewrite (q_zero_ok q E), val_nil; ring|].
  apply total_each, inject_Q_mult.
Qed.
Lemma val_minus a b : val (s_minus a b) == val a - val b.
Proof. unfold s_minus. rewrite val_plus, val_scale, minus_one. ring. Qed.
Lemma val_gather {A} (l : list A) f : val (gather s_plus l f) == sum l (fun a => val (f a)).
Proof. apply gather_sum; [easy|apply val_plus]. Qed.
Lemma val_empty a : is_empty a = true -> val a == 0.
Proof. now intros ->%is_empty_nil. Qed.
Lemma val_equal a b : is_empty (s_minus a b) = true -> val a == val b.
Proof. intros H%val_empty. rewrite val_minus in H. transitivity (val a - val b + val b); [|rewrite H]; ring. Qed.
Lemma is_whole_ok a : is_whole a = true -> whole (val a).
Proof.
  destruct a as [|[[] q] []]; try easy; [intros; apply whole_0|].
  intros H%q_whole_ok. apply (whole_by _ _ H). rewrite val_one. simpl. ring.
Qed.
Lemma is_fraction_ok a : is_fraction a = true -> ~ whole (val a).
Proof.
  destruct a as [|[[] q] []]; try easy. simpl. intros H W. rewrite (proj2 (q_whole_ok q)) in H; [easy|].
  apply (whole_by _ _ W). rewrite val_one. simpl. ring.
Qed.

Lemma monomial_times_ok a : forall b i, monomial_value i (monomial_times a b) == monomial_value i a * monomial_value i b.
Proof. induction a as [|x a IH]; destruct b; simpl; intros; rewrite ?IH, ?power_plus; ring. Qed.
Lemma push_ok i n m : monomial_value i (push n m) == power (root i) n * monomial_value (S i) m.
Proof. destruct n, m; simpl; ring. Qed.

Fixpoint obeys (i : nat) (R : rules) : Prop :=
  match R with [] => True | (n, x) :: R => (0 <= root i /\ power (root i) n == val x) /\ obeys (S i) R end.

Lemma carry_ok R : forall i m m' x, obeys i R -> carry R m = Some (m', x) ->
  monomial_value i m == monomial_value i m' * val x.
Proof.
  induction R as [|[n y] R IH]; [easy|]. intros i [|e m] m' x [[_ P] O]; [easy|]. simpl.
  destruct (Nat.leb_spec n e).
  - intros [= <- <-]. rewrite push_ok, <- P. replace e with (e - n + n)%nat at 1 by lia. rewrite power_plus. ring.
  - destruct (carry R m) as [[m2 z]|] eqn:E; [|easy]. intros [= <- <-]. rewrite push_ok, (IH _ _ _ _ O E). ring.
Qed.

Section Products.
Variables (R : rules) (O : obeys 0 R).
Lemma val_reduce fuel : forall m q, val (reduce R fuel m q) == monomial_value 0 m * inject_Q q.
Proof.
  induction fuel as [|fuel IH]; intros; [apply val_one|]. simpl.
  destruct (carry R m) as [[m' x]|] eqn:E; [|apply val_one]. rewrite val_gather, (carry_ok _ _ _ _ _ O E).
  transitivity (monomial_value 0 m' * inject_Q q * val x); [|ring].
  apply sum_scale. intros t _. rewrite IH, monomial_times_ok, inject_Q_mult. ring.
Qed.
Lemma val_times a b : val (s_times R a b) == val a * val b.
Proof.
  assert (G : val (gather s_plus a (fun s => gather s_plus b (fun t =>
           reduce R enough_fuel (monomial_times (fst s) (fst t)) (snd s * snd t)))) == val a * val b).
  { rewrite val_gather, CReal_mult_comm. apply sum_scale. intros s _.
    rewrite val_gather, CReal_mult_comm. apply sum_scale. intros t _.
    rewrite val_reduce, monomial_times_ok, inject_Q_mult. ring. }
  destruct a as [|[[] q] []]; try exact G. unfold s_times. rewrite val_scale, val_one. simpl. ring.
Qed.
Lemma val_surd_of x : val (surd_of R x) == value root x.
Proof.
  induction x; cbn [surd_of value]; [apply val_rational| |now rewrite val_plus, IHx1, IHx2|now rewrite val_times, IHx1, IHx2].
  rewrite val_reduce, CReal_mult_1_r. change (root i) with (root (0 + i)). generalize 0%nat at 1 3.
  induction i as [|i IH]; intros j; simpl; [rewrite Nat.add_0_r|rewrite IH, Nat.add_succ_r; simpl]; ring.
Qed.
End Products.

Lemma rules_ok C : are_roots C root -> obeys 0 (rules_of C).
Proof.
  unfold are_roots, rules_of. change root with (fun i => root (0 + i)) at 1 2. cbv beta. generalize 0%nat.
  induction (roots C) as [|[n x] l IH]; intros j H; [easy|]. split.
  - rewrite (val_surd_of [] I), <- (Nat.add_0_r j). now apply H.
  - apply IH. intros i m y E. rewrite Nat.add_succ_comm. now apply H.
Qed.

Fixpoint encloses (i : nat) (B : boxes) : Prop :=
  match B with
  | [] => True
  | b :: B => (rising (inject_Q (fst b)) (root i) /\ rising (root i) (inject_Q (snd b))) /\ encloses (S i) B
  end.

Lemma corner_ok m : forall B i, encloses i B -> (length m <= length B)%nat ->
  rising (inject_Q (corner fst B m)) (monomial_value i m) /\ rising (monomial_value i m) (inject_Q (corner snd B m)).
Proof.
  induction m as [|e m IH]; intros [|b B] i E L; simpl in *; auto using rising_one; [lia|].
  destruct E as [[] E], (IH B (S i) E); [lia|].
  split; unfold rising; rewrite inject_Q_mult, q_power_ok; apply rising_times; auto using rising_power.
Qed.

Lemma is_nonneg_ok B a : encloses 0 B -> is_nonneg B a = true -> 0 <= val a.
Proof.
  intros E H. peel H as F. apply (CReal_le_trans _ _ _ (nonneg_Q _ H)). clear H.
  induction a as [|[m q] a IH]; [apply CRealLe_refl|]. peel F as L%Nat.leb_le.
  cbn [lower_end fold_right fst snd]. rewrite q_plus_ok, inject_Q_mult. apply CReal_plus_le_compat; [|now apply IH].
  destruct (corner_ok m B 0 E L) as [[_ U] [_ V]]. cbn [fst snd]. destruct (Qle_bool 0 q) eqn:S.
  - apply (le_by (inject_Q q * (monomial_value 0 m - inject_Q (corner fst B m)))); [auto with sign|ring].
  - assert (inject_Q q <= 0) by (apply inject_Q_le, Qlt_le_weak, Qnot_le_lt; rewrite <- Qle_bool_iff; congruence).
    apply (le_by ((0 - inject_Q q) * (inject_Q (corner snd B m) - monomial_value 0 m))); [auto with sign|ring].
Qed.
Lemma is_below_ok B a b : encloses 0 B -> is_below B a b = true -> val a <= val b.
Proof. intros E H. apply (le_by _ _ _ (is_nonneg_ok _ _ E H)). rewrite val_minus. ring. Qed.

Lemma encloses_app B B' : forall i, encloses i B -> encloses (length B + i) B' -> encloses i (B ++ B').
Proof. induction B; simpl; [easy|]. intros i [] ?. split; [easy|]. apply IHB; [easy|]. now rewrite Nat.add_succ_r. Qed.

Lemma check_boxes_ok later : forall R B, obeys (length B) R -> encloses 0 B -> check_boxes R B later = true ->
  encloses 0 (B ++ later).
Proof.
  induction later as [|[low high] later IH]; intros R B O E H; [now rewrite app_nil_r|].
  destruct R as [|[[|n] x] R]; try easy. destruct O as [[N P] O]. cbn [check_boxes] in H.
  peel H as H1. peel H1 as H2. peel H2 as H3. peel H3 as L%nonneg_Q. apply nonneg_Q in H3.
  apply (is_below_ok _ _ _ E) in H1, H2. rewrite val_rational, q_power_ok, <- P in H1, H2.
  change (B ++ _ :: later) with (B ++ [(low, high)] ++ later). rewrite app_assoc.
  apply (IH R); [now rewrite app_length, Nat.add_comm| |easy].
  apply encloses_app; [easy|]. rewrite Nat.add_0_r. 
  exact (conj (conj (conj L (power_le_inverse _ _ _ N H2)) (conj N (power_le_inverse _ _ _ H3 H1))) I).
Qed.
End Values.
