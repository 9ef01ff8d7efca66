(define (domain cnot-strips-depth-domain)
 (:requirements :strips :typing :action-costs)
 (:types qubit)
 (:constants q0 end - qubit
 )
 (:predicates
    (connected ?a - qubit ?b - qubit)
    (one ?r - qubit ?c - qubit)
    (zero ?r - qubit ?c - qubit)
    (next ?r - qubit ?s - qubit)
    (ready)
    (adding ?c - qubit ?t - qubit ?r - qubit)
    (idle ?q - qubit)
    (waking ?r - qubit)
 )
 (:functions
    (total-cost)
 )
 (:action cnot
  :parameters ( ?c - qubit ?t - qubit)
  :precondition (and (connected ?c ?t) (ready) (idle ?c) (idle ?t))
  :effect (and (not (ready)) (adding ?c ?t q0) (not (idle ?c)) (not (idle ?t))
    (increase (total-cost) 1)))
 (:action keep
  :parameters ( ?c - qubit ?t - qubit ?r - qubit ?s - qubit)
  :precondition (and (next ?r ?s) (adding ?c ?t ?r) (zero ?r ?c))
  :effect (and (not (adding ?c ?t ?r)) (adding ?c ?t ?s)
    (increase (total-cost) 0)))
 (:action set
  :parameters ( ?c - qubit ?t - qubit ?r - qubit ?s - qubit)
  :precondition (and (next ?r ?s) (adding ?c ?t ?r) (one ?r ?c) (zero ?r ?t))
  :effect (and (not (adding ?c ?t ?r)) (adding ?c ?t ?s) (not (zero ?r ?t)) (one ?r ?t)
    (increase (total-cost) 0)))
 (:action clear
  :parameters ( ?c - qubit ?t - qubit ?r - qubit ?s - qubit)
  :precondition (and (next ?r ?s) (adding ?c ?t ?r) (one ?r ?c) (one ?r ?t))
  :effect (and (not (adding ?c ?t ?r)) (adding ?c ?t ?s) (not (one ?r ?t)) (zero ?r ?t)
    (increase (total-cost) 0)))
 (:action end-cnot
  :parameters ( ?c - qubit ?t - qubit)
  :precondition (and (adding ?c ?t end))
  :effect (and (not (adding ?c ?t end)) (ready)
    (increase (total-cost) 0)))
 (:action next-layer
  :parameters ()
  :precondition (and (ready))
  :effect (and (not (ready)) (waking q0)
    (increase (total-cost) 1000)))
 (:action wake
  :parameters ( ?r - qubit ?s - qubit)
  :precondition (and (next ?r ?s) (waking ?r))
  :effect (and (not (waking ?r)) (waking ?s) (idle ?r)
    (increase (total-cost) 0)))
 (:action end-next-layer
  :parameters ()
  :precondition (and (waking end))
  :effect (and (not (waking end)) (ready)
    (increase (total-cost) 0)))
)
