"""Optimizing a circuit slice by slice."""

from dataclasses import replace

from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.matrix import solve_matrix
from problem_gen.budget import Budget
from problem_gen.circuit.slices import Replacement, cut_into_slices
from problem_gen.plan import Block, CircuitPlan
from problem_gen.task import CircuitTask


def optimize_slices(
    task: CircuitTask, choice: EngineChoice, budget: Budget
) -> tuple[CircuitPlan, list[Block]]:
    slicing = cut_into_slices(task.circuit)
    replacements, blocks = [], []
    for done, (qubits, matrix, start) in enumerate(slicing.posed(task)):
        share = budget.share(1 / (len(slicing.slices) - done))
        plan, (block,) = solve_matrix(matrix, choice, share, start)
        replacements.append(Replacement(qubits, plan))
        blocks.append(replace(block, qubits=qubits))
    return slicing.rebuilt(replacements), blocks
