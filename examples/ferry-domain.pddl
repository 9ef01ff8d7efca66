; A ferry takes one car at a time from bank to bank.
(define (domain ferry)
  (:requirements :strips :typing :equality :negative-preconditions)
  (:types car bank)
  (:predicates (moored ?b - bank) (parked ?c - car ?b - bank) (aboard ?c - car) (full))
  (:action sail
    :parameters (?from ?to - bank)
    :precondition (and (moored ?from) (not (= ?from ?to)))
    :effect (and (not (moored ?from)) (moored ?to)))
  (:action load
    :parameters (?c - car ?b - bank)
    :precondition (and (moored ?b) (parked ?c ?b) (not (full)))
    :effect (and (not (parked ?c ?b)) (aboard ?c) (full)))
  (:action unload
    :parameters (?c - car ?b - bank)
    :precondition (and (moored ?b) (aboard ?c))
    :effect (and (not (aboard ?c)) (not (full)) (parked ?c ?b))))
