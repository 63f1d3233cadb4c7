(** * Real numbers: order, whole numbers and finite sums *)

From Coq Require Import List ZArith QArith Lia Morphisms ConstructiveCauchyReals ConstructiveCauchyRealsMult.
From LCA Require Import Specification Tables.
Import ListNotations.
Open Scope CReal_scope.

Lemma inject_Z_mult a b : inject_Z (a * b) == inject_Z a * inject_Z b.
Proof. exact (inject_Q_mult (a # 1) (b # 1)). Qed.
Lemma inject_Z_0 : inject_Z 0 == 0. Proof. reflexivity. Qed.
Lemma inject_Z_1 : inject_Z 1 == 1. Proof. reflexivity. Qed.
Lemma inject_Z_le a b : (a <= b)%Z -> inject_Z a <= inject_Z b.
Proof. intros. apply inject_Q_le. unfold Qle. simpl. lia. Qed.
Lemma inverse_cancels n : inject_Q (1 # n) * inject_Z (Zpos n) == 1.
Proof. unfold inject_Z. rewrite <- inject_Q_mult. apply inject_Q_morph_Proper. unfold Qeq. simpl. lia. Qed.
Notation half := (inject_Q (1 # 2)).
Lemma halves : half * (1 + 1) == 1.
Proof. rewrite <- inject_Q_plus, <- inject_Q_mult. now apply inject_Q_morph_Proper. Qed.

(** Most inequalities below are proven by naming the difference, which [ring] then checks. *)
Lemma le_by c a b : 0 <= c -> b == a + c -> a <= b.
Proof. intros H ->. rewrite <- (CReal_plus_0_r a) at 1. now apply CReal_plus_le_compat_l. Qed.
Lemma le_gap {a b} : a <= b -> 0 <= b - a.
Proof. intros H. rewrite <- (CReal_plus_opp_r a). apply CReal_plus_le_compat; [easy|apply CRealLe_refl]. Qed.
Lemma le_equal a b : a == b -> a <= b.
Proof. intros ->. apply CRealLe_refl. Qed.
Lemma nonneg_plus a b : 0 <= a -> 0 <= b -> 0 <= a + b.
Proof. intros. rewrite <- (CReal_plus_0_r 0). now apply CReal_plus_le_compat. Qed.
Lemma nonneg_square a : 0 <= a * a.
Proof.
  intros H. assert (N : 0 <= a).
  { intros L. apply (le_by (- a * - a) 0 (a * a)); [|ring|exact H].
    apply CReal_mult_le_0_compat; apply (le_by (0 - a)); try ring; now apply le_gap, CRealLt_asym. }
  exact (CReal_mult_le_0_compat a a N N H).
Qed.
Lemma nonneg_Q q : Qle_bool 0 q = true -> 0 <= inject_Q q.
Proof. intros. now apply inject_Q_le, Qle_bool_iff. Qed.
Create HintDb sign.
#[global] Hint Resolve nonneg_plus CReal_mult_le_0_compat nonneg_square le_gap CRealLe_refl nonneg_Q : sign.

#[global] Instance whole_proper : Proper (CRealEq ==> iff) whole.
Proof. intros x y E. split; intros [n H]; exists n; now rewrite <- H. Qed.
Lemma whole_by a b : whole a -> b == a -> whole b. Proof. now intros H ->. Qed.
Lemma whole_Z n : whole (inject_Z n). Proof. now exists n. Qed.
Lemma whole_0 : whole 0. Proof. exact (whole_Z 0). Qed.
Lemma whole_plus a b : whole a -> whole b -> whole (a + b).
Proof. intros [m ->] [n ->]. exists (m + n)%Z. now rewrite inject_Z_plus. Qed.
Lemma whole_mult a b : whole a -> whole b -> whole (a * b).
Proof. intros [m ->] [n ->]. exists (m * n)%Z. now rewrite inject_Z_mult. Qed.
Lemma whole_minus a b : whole a -> whole b -> whole (a - b).
Proof. intros H [n ->]. apply whole_plus; [easy|]. exists (- n)%Z. now rewrite opp_inject_Z. Qed.
Create HintDb whole.
#[global] Hint Resolve whole_Z whole_0 whole_plus whole_mult whole_minus : whole.

Lemma whole_Q q : whole (inject_Q q) <-> (Zpos (Qden q) | Qnum q)%Z.
Proof.
  split; intros [n H]; exists n.
  - destruct H as [A%le_inject_Q B%le_inject_Q]. unfold Qle in *. simpl in *. lia.
  - apply inject_Q_morph_Proper. unfold Qeq. simpl. lia.
Qed.
Lemma whole_quotient m a : whole (inject_Q (1 # m) * inject_Z a) <-> (Zpos m | a)%Z.
Proof. unfold inject_Z. rewrite <- inject_Q_mult, whole_Q. cbn [Qmult Qnum Qden]. now rewrite Pos.mul_1_r, Z.mul_1_l. Qed.

Lemma whole_values (f : Z -> real) : (forall i, whole (f i)) -> exists x, forall i, f i == inject_Z (x i).
Proof.
  intros H. exists (fun i => projT1 (CRealArchimedean (f i + f i)) / 2)%Z. intros i.
  destruct (CRealArchimedean _) as [m [A B]], (H i) as [n E]. simpl.
  replace (m / 2)%Z with n; [easy|].
  assert (D : f i + f i == inject_Q (n + n # 1)) by (rewrite E; symmetry; apply inject_Z_plus).
  assert (L : (n + n # 1 < m # 1)%Q) by (apply lt_inject_Q, (CReal_le_lt_trans _ (f i + f i)); [apply D|easy]).
  assert (U : (m # 1 < (n + n # 1) + 2)%Q).
  { apply lt_inject_Q, (CReal_lt_le_trans _ _ _ B), le_equal. now rewrite inject_Q_plus, D. }
  unfold Qlt in *. simpl in *. apply Z.div_unique with 1%Z; lia.
Qed.

Section Sum.
Context {A : Type}.
Implicit Types (l : list A) (f g : A -> real).
Lemma sum_ext l f g : (forall a, In a l -> f a == g a) -> sum l f == sum l g.
Proof. induction l; simpl; intros H; [easy|]. apply CReal_plus_morph_Proper; auto. Qed.
Lemma sum_linear c l f g h : (forall a, In a l -> h a == f a + c * g a) -> sum l h == sum l f + c * sum l g.
Proof. induction l; simpl; intros H; [ring|]. rewrite IHl, H by auto. ring. Qed.
Lemma sum_scale c l f g : (forall a, In a l -> g a == c * f a) -> sum l g == c * sum l f.
Proof. induction l; simpl; intros H; [ring|]. rewrite IHl, H by auto. ring. Qed.
Lemma sum_zero l f : (forall a, In a l -> f a == 0) -> sum l f == 0.
Proof. intros H. rewrite (sum_scale 0 l f); [ring|]. intros a I. rewrite (H a I). ring. Qed.
Lemma sum_app l l' f : sum (l ++ l') f == sum l f + sum l' f.
Proof. induction l; simpl; [|rewrite IHl]; ring. Qed.
Lemma sum_map {B} (h : B -> A) (l : list B) f : sum (map h l) f = sum l (fun b => f (h b)).
Proof. induction l; simpl; congruence. Qed.
Lemma sum_le l f g : (forall a, In a l -> f a <= g a) -> sum l f <= sum l g.
Proof. induction l; simpl; intros H; [apply CRealLe_refl|]. apply CReal_plus_le_compat; auto. Qed.
Lemma sum_nonneg l f : (forall a, In a l -> 0 <= f a) -> 0 <= sum l f.
Proof. induction l; simpl; auto 6 with sign. Qed.
Lemma sum_term l f a : (forall a, In a l -> 0 <= f a) -> In a l -> f a <= sum l f.
Proof.
  intros H (l1 & l2 & ->)%in_split. apply (le_by (sum l1 f + sum l2 f)); [|rewrite sum_app; simpl; ring].
  apply nonneg_plus; apply sum_nonneg; auto with datatypes.
Qed.
Lemma sum_whole l f : (forall a, In a l -> whole (f a)) -> whole (sum l f).
Proof. induction l; simpl; auto 6 with whole. Qed.
End Sum.

Definition delta (i j : Z) : real := if (i =? j)%Z then 1 else 0.

Lemma sum_delta n i f : sum (range n) (fun j => f j * delta i j) == if within 0 n i then f i else 0.
Proof.
  assert (Z : forall l, ~ In i l -> sum l (fun j => f j * delta i j) == 0).
  { intros l N. apply sum_zero. intros j I. unfold delta. destruct (Z.eqb_spec i j); [congruence|ring]. }
  destruct (within_spec 0 n i) as [I|I]; rewrite <- in_range in I; [|auto].
  pose proof (range_distinct n) as D. apply in_split in I as (l1 & l2 & E). rewrite E in *.
  apply NoDup_remove_2 in D. rewrite sum_app. simpl. rewrite !Z by auto with datatypes.
  unfold delta. rewrite Z.eqb_refl. ring.
Qed.

(** A sparse list stands for the sum of its terms: what the key stands for, times what the coefficient does. *)
Section Sparse.
Context {K A : Type} (atom : K -> real) (meaning : A -> real).
Definition total (l : list (K * A)) : real := sum l (fun t => atom (fst t) * meaning (snd t)).

Lemma total_cons i x l : total ((i, x) :: l) = atom i * meaning x + total l.
Proof. reflexivity. Qed.
Lemma total_nil : total [] = 0.
Proof. reflexivity. Qed.

Lemma total_merge compare add is_zero :
  (forall i j, compare i j = Eq -> i = j) -> (forall x y, meaning (add x y) == meaning x + meaning y) ->
  (forall x, is_zero x = true -> meaning x == 0) ->
  forall a b, total (merge compare add is_zero a b) == total a + total b.
Proof.
  intros HC HA HZ. induction a as [|[i x] a IHa]; [intros; rewrite total_nil; simpl; ring|].
  induction b as [|[j y] b IHb]; [rewrite total_nil; simpl merge; ring|]. rewrite merge_step.
  destruct (compare i j) eqn:E; [apply HC in E as <-; destruct (is_zero _) eqn:Z| |].
  - apply HZ in Z. rewrite HA in Z. rewrite IHa, !total_cons.
    transitivity (total a + total b + atom i * (meaning x + meaning y)); [rewrite Z|]; ring.
  - rewrite !total_cons, IHa, HA. ring.
  - rewrite total_cons, IHa, !total_cons. ring.
  - rewrite total_cons, IHb, !total_cons. ring.
Qed.
End Sparse.

Definition each {K A B} (f : A -> B) (l : list (K * A)) : list (K * B) := map (fun '(i, x) => (i, f x)) l.

Lemma total_each {K A B} (atom : K -> real) (old : A -> real) (new : B -> real) f c l :
  (forall x, new (f x) == c * old x) -> total atom new (each f l) == c * total atom old l.
Proof. intros H. unfold total, each. rewrite sum_map. apply sum_scale. intros [i x] _. simpl. rewrite H. ring. Qed.

(** Add up the images of a list's members. *)
Definition gather {A B} (add : list B -> list B -> list B) (l : list A) (f : A -> list B) : list B :=
  fold_right (fun a => add (f a)) [] l.

Lemma gather_sum {A B} (meaning : list B -> real) add (l : list A) f :
  meaning [] == 0 -> (forall a b, meaning (add a b) == meaning a + meaning b) ->
  meaning (gather add l f) == sum l (fun a => meaning (f a)).
Proof. intros Z H. induction l; simpl; [easy|]. now rewrite H, IHl. Qed.
