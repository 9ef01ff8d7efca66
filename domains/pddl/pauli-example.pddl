(define (domain pauli-count-domain)
 (:requirements :strips :typing :negative-preconditions :equality :conditional-effects :action-costs)
 (:types qubit operation letter factor)
 (:constants x0 x1 z0 z1 - factor
 )
 (:predicates
    (connected ?a - qubit ?b - qubit)
    (m ?r - factor ?w - qubit ?l - letter)
    (placing)
    (sealed ?w - qubit)
    (did-place-g0)
 )
 (:functions
    (total-cost)
 )
 (:action cnot
  :parameters ( ?c - qubit ?t - qubit ?p - letter ?q - letter)
  :precondition (and (not (= ?c ?t)) (connected ?c ?t) (not (placing)) (not (sealed ?c)) (not (sealed ?t)))
  :effect (and
    (forall (?r_0 - factor ?l_0 - letter) (when (and (not (= ?l_0 ?p)) (m ?r_0 ?t ?q) (m ?r_0 ?c ?l_0)) (not (m ?r_0 ?c ?l_0))))
    (forall (?r_0 - factor ?l_0 - letter) (when (and (not (= ?l_0 ?p)) (m ?r_0 ?t ?q) (not (m ?r_0 ?c ?l_0))) (m ?r_0 ?c ?l_0)))
    (forall (?r_0 - factor ?l_0 - letter) (when (and (not (= ?l_0 ?q)) (m ?r_0 ?c ?p) (m ?r_0 ?t ?l_0)) (not (m ?r_0 ?t ?l_0))))
    (forall (?r_0 - factor ?l_0 - letter) (when (and (not (= ?l_0 ?q)) (m ?r_0 ?c ?p) (not (m ?r_0 ?t ?l_0))) (m ?r_0 ?t ?l_0)))
    (increase (total-cost) 1)))
 (:action place-g0
  :parameters ( ?w - qubit ?p - letter)
  :precondition (and (m z0 ?w ?p) (not (m x0 ?w ?p)) (m z1 ?w ?p) (not (m x1 ?w ?p)) (not (placing)) (not (did-place-g0)))
  :effect (and (did-place-g0)
    (increase (total-cost) 0)))
)
