(define (domain cnot-depth-domain)
 (:requirements :strips :typing :negative-preconditions :equality :conditional-effects :action-costs)
 (:types qubit)
 (:predicates
    (connected ?a - qubit ?b - qubit)
    (m ?r - qubit ?c - qubit)
    (idle ?q - qubit)
 )
 (:functions
    (total-cost)
 )
 (:action cnot
  :parameters ( ?c - qubit ?t - qubit)
  :precondition (and (not (= ?c ?t)) (connected ?c ?t) (idle ?c) (idle ?t))
  :effect (and (not (idle ?c)) (not (idle ?t))
    (forall (?r_0 - qubit) (when (and (m ?r_0 ?c) (m ?r_0 ?t)) (not (m ?r_0 ?t))))
    (forall (?r_0 - qubit) (when (and (m ?r_0 ?c) (not (m ?r_0 ?t))) (m ?r_0 ?t)))
    (increase (total-cost) 1)))
 (:action next-layer
  :parameters ()
  :precondition (and)
  :effect (and
    (forall (?q_0 - qubit) (idle ?q_0))
    (increase (total-cost) 1000)))
)
