(** * Lists and tables with integer keys *)

From Coq Require Import List ZArith Lia Bool FinFun FMapPositive.
From LCA Require Import Specification.
Import ListNotations.
Open Scope Z_scope.
Open Scope lazy_bool_scope.

(** Split every hypothesis of the form [a &&& b = true]. Unlike [&&], this form stops at the first failure. *)
Lemma both (a b : bool) : a &&& b = true -> a = true /\ b = true.
Proof. now destruct a. Qed.
Tactic Notation "peel" hyp(H) "as" simple_intropattern(first) := apply both in H; destruct H as [first H].

Fixpoint every {A} (l : list A) (f : A -> bool) : bool :=
  match l with [] => true | a :: l => f a &&& every l f end.

Lemma every_in {A} {l : list A} {f} : every l f = true -> forall a, In a l -> f a = true.
Proof. induction l; simpl; [easy|]. intros H b. peel H as E. intros [<-|]; auto. Qed.

Lemma in_range n i : In i (range n) <-> 0 <= i < n.
Proof.
  unfold range. rewrite in_map_iff. split.
  - intros (j & <- & H%in_seq). lia.
  - exists (Z.to_nat i). rewrite in_seq. lia.
Qed.

Lemma every_range {n f} : every (range n) f = true -> forall i, 0 <= i < n -> f i = true.
Proof. intros H i I. now apply (every_in H), in_range. Qed.

Lemma range_distinct n : NoDup (range n).
Proof. apply Injective_map_NoDup; [exact Nat2Z.inj|apply seq_NoDup]. Qed.

Definition within (low high i : Z) : bool := (low <=? i) &&& (i <? high).
Lemma within_spec low high i : reflect (low <= i < high) (within low high i).
Proof. unfold within. destruct (Z.leb_spec0 low i), (Z.ltb_spec0 i high); constructor; lia. Qed.

Definition is_empty {A} (l : list A) : bool := match l with [] => true | _ => false end.
Lemma is_empty_nil {A} (l : list A) : is_empty l = true -> l = [].
Proof. now destruct l. Qed.

Definition table := PositiveMap.t.
Definition key (i : Z) : positive := match i with 0 => 1 | Zpos n => n~0 | Zneg n => n~1 end.
Definition no_entries {A} : table A := PositiveMap.empty A.
Definition store {A} i (a : A) (t : table A) : table A := PositiveMap.add (key i) a t.
Definition fetch {A} (default : A) (t : table A) i : A :=
  match PositiveMap.find (key i) t with Some a => a | None => default end.

Lemma fetch_none {A} (d : A) i : fetch d no_entries i = d.
Proof. unfold fetch, no_entries. now rewrite PositiveMap.gempty. Qed.

Lemma fetch_store {A} (d a : A) t i j : fetch d (store i a t) j = if i =? j then a else fetch d t j.
Proof.
  unfold fetch, store. destruct (Z.eqb_spec i j) as [->|]; [now rewrite PositiveMap.gss|].
  rewrite PositiveMap.gso; [easy|]. destruct i, j; simpl; congruence.
Qed.

(** The function f on 0, ..., n - 1, with each value computed once. *)
Definition memo {A} (n : Z) (default : A) (f : Z -> A) : Z -> A :=
  fetch default (fold_right (fun i => store i (f i)) no_entries (range n)).

Lemma memo_spec {A} n (d : A) f i : memo n d f i = if within 0 n i then f i else d.
Proof.
  assert (H : forall l, fetch d (fold_right (fun i => store i (f i)) no_entries l) i
                        = if in_dec Z.eq_dec i l then f i else d).
  { induction l as [|j l IH]; simpl; [apply fetch_none|]. rewrite fetch_store, IH.
    destruct (Z.eqb_spec j i), (Z.eq_dec j i), (in_dec Z.eq_dec i l); congruence. }
  unfold memo. rewrite H. destruct (in_dec _ _ _) as [I|I], (within_spec 0 n i); rewrite in_range in I; easy.
Qed.

Lemma memo_in {A} n (d : A) f i : 0 <= i < n -> memo n d f i = f i.
Proof. rewrite memo_spec. now destruct (within_spec 0 n i). Qed.

Lemma memo_all {A} (P : A -> Prop) n d f : P d -> (forall i, 0 <= i < n -> P (f i)) -> forall i, P (memo n d f i).
Proof. intros. rewrite memo_spec. destruct (within_spec 0 n i); auto. Qed.

Definition indexed {A} (l : list (list A)) : Z -> list A := memo (count l) [] (fun i => nth (Z.to_nat i) l []).

Lemma indexed_all {A} (P : list A -> Prop) l : P [] -> (forall a, In a l -> P a) -> forall i, P (indexed l i).
Proof. intros D H. apply memo_all; [easy|]. unfold count. intros. apply H, nth_In. lia. Qed.

Lemma finite_choice {A} (d : A) (P : Z -> A -> Prop) l :
  (forall i, In i l -> exists a, P i a) -> exists f, forall i, In i l -> P i (f i).
Proof.
  induction l as [|j l IH]; intros H; [now exists (fun _ => d)|].
  destruct (H j) as [a Ha], IH as [f Hf]; auto with datatypes.
  exists (fun i => if i =? j then a else f i). intros i I.
  destruct (Z.eqb_spec i j) as [->|]; [easy|]. destruct I; [congruence|auto].
Qed.

(** The sum of two sparse lists. It is right for any lists, and cancels all that it can if their keys increase. *)
Section Merge.
Context {K A : Type} (compare : K -> K -> comparison) (add : A -> A -> A) (is_zero : A -> bool).
Fixpoint merge (a : list (K * A)) : list (K * A) -> list (K * A) :=
  match a with
  | [] => fun b => b
  | s :: a' => fix inner b :=
      match b with
      | [] => a
      | t :: b' =>
          let (i, x) := s in let (j, y) := t in
          match compare i j with
          | Lt => s :: merge a' b
          | Gt => t :: inner b'
          | Eq => let z := add x y in if is_zero z then merge a' b' else (i, z) :: merge a' b'
          end
      end
  end.

Lemma merge_step i x a j y b : merge ((i, x) :: a) ((j, y) :: b) =
  match compare i j with
  | Lt => (i, x) :: merge a ((j, y) :: b)
  | Gt => (j, y) :: merge ((i, x) :: a) b
  | Eq => if is_zero (add x y) then merge a b else (i, add x y) :: merge a b
  end.
Proof. reflexivity. Qed.
End Merge.
