from cnot_core.budget import Budget
from planning.annealing.halving import successive_halving


def test_the_best_third_go_on_and_share_the_work_of_each_rung():
    given, reported = [], []

    def improved(cost, work, budget):
        given.append((cost, work))
        return 1 if cost == 12 else cost  # a late riser

    budget = Budget(on_improvement=reported.append)
    entrants = list(range(19, 9, -1))
    best = successive_halving(
        entrants, lambda cost: (cost, 0), improved, [8, 8], budget, lambda _: 1
    )
    assert given == [(10, 2), (11, 2), (12, 2), (13, 2), (1, 4), (10, 4)]
    assert (best, reported) == (1, [10, 1])
