(define (domain circuit-count-domain)
 (:requirements :strips :typing :negative-preconditions :equality :conditional-effects :action-costs)
 (:types qubit operation)
 (:constants q0 q1 - qubit
 )
 (:predicates
    (connected ?a - qubit ?b - qubit)
    (z ?r - qubit ?w - qubit)
    (x ?r - qubit ?w - qubit)
    (placing)
    (did-place-g1)
    (did-place-g3)
 )
 (:functions
    (total-cost)
 )
 (:action cnot
  :parameters ( ?c - qubit ?t - qubit)
  :precondition (and (not (= ?c ?t)) (connected ?c ?t) (not (placing)))
  :effect (and
    (forall (?r_0 - qubit) (when (and (z ?r_0 ?c) (z ?r_0 ?t)) (not (z ?r_0 ?t))))
    (forall (?r_0 - qubit) (when (and (z ?r_0 ?c) (not (z ?r_0 ?t))) (z ?r_0 ?t)))
    (forall (?r_0 - qubit) (when (and (x ?r_0 ?t) (x ?r_0 ?c)) (not (x ?r_0 ?c))))
    (forall (?r_0 - qubit) (when (and (x ?r_0 ?t) (not (x ?r_0 ?c))) (x ?r_0 ?c)))
    (increase (total-cost) 1)))
 (:action place-g1
  :parameters ( ?w - qubit)
  :precondition (and (not (did-place-g1)) (z q0 ?w) (z q1 ?w) (not (placing)))
  :effect (and (did-place-g1)
    (increase (total-cost) 0)))
 (:action place-g3
  :parameters ( ?w - qubit)
  :precondition (and (not (did-place-g3)) (z q0 ?w) (not (z q1 ?w)) (x q0 ?w) (not (x q1 ?w)) (did-place-g1) (not (placing)))
  :effect (and (did-place-g3)
    (increase (total-cost) 0)))
)
