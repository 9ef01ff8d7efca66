"""The two ends of a plan: its initial state and its goal, either of which may be permuted."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

from cnot_core.errors import InputError
from domains.hints import FreePermutation
from domains.logic import FALSE, TRUE, conjuncts, negation, substituted
from domains.model import Atom, Model
from sat_bridge.cnf import Cnf
from sat_bridge.legend import Renaming

State = Mapping[Hashable, int]


class PlanEnds:
    def __init__(self, cnf: Cnf, model: Model, permutation: FreePermutation | None) -> None:
        self.cnf, self.model, self.permutation = cnf, model, permutation
        self.permutes_start = bool(permutation and permutation.symmetric)
        self._objects = (
            sorted(model.fluents[permutation.fluent][permutation.argument]) if permutation else []
        )
        self._moves = {(old, new): cnf.variable() for old in self._objects for new in self._objects}
        for one in self._objects:
            for line in (
                [(one, other) for other in self._objects],
                [(other, one) for other in self._objects],
            ):
                cnf.add(*(self._moves[move] for move in line))
                cnf.at_most_one([self._moves[move] for move in line])

    def renamings(self) -> list[Renaming]:
        moves = self._moves.items() if self.permutes_start else ()
        return [Renaming(variable, new, old) for (old, new), variable in moves]

    def initial_state(self) -> dict[Atom, int]:
        """A constant for each atom, or a literal that follows from the permutation."""
        return {atom: self._initially(atom) for atom in self.model.domain.atoms}

    def _initially(self, atom: Atom) -> int:
        if not (self.permutes_start and self._is_permuted(atom)):
            return TRUE if atom in self.model.initial else FALSE
        sources = self._sources(atom)
        return self.cnf.either([move for old, move in sources if old in self.model.initial])

    def require_goal(self, state: State, given: Sequence[int]) -> None:
        """The state meets the goal if all of `given` are true. It may lack some of the atoms of
        a goal that is a conjunction of literals, which are then left out."""
        changing, facts = set(self.model.domain.atoms), self.model.domain.facts
        wanted: dict[Atom, bool] = {}

        def literal(atom: Atom) -> int:
            return state[atom] if atom in changing else TRUE if atom in facts else FALSE

        for part in conjuncts(self.model.goal):
            atom = part if isinstance(part, Atom) else negation(part)
            if isinstance(atom, Atom) and atom in changing:
                if wanted.setdefault(atom, atom is part) != (atom is part):
                    self.cnf.require(FALSE, given)
            elif part != TRUE and (self.permutation or not changing <= state.keys()):
                raise InputError("cannot permute or lift a goal that is not made of literals")
            else:
                self.cnf.require(substituted(part, literal), given)
        for atom in self.model.domain.atoms:
            if atom in state:
                self._require_value(atom, state[atom], wanted, given)

    def _require_value(
        self, atom: Atom, literal: int, wanted: dict[Atom, bool], given: Iterable[int]
    ) -> None:
        is_moved = self._is_permuted(atom) and not self.permutes_start
        for source, move in self._sources(atom) if is_moved else [(atom, TRUE)]:
            if source in wanted:
                self.cnf.require(literal if wanted[source] else -literal, [*given, move])

    def _is_permuted(self, atom: Atom) -> bool:
        return self.permutation is not None and atom.fluent == self.permutation.fluent

    def _sources(self, atom: Atom) -> list[tuple[Atom, int]]:
        """Each atom whose value this one may take, and the variable that says it does."""
        assert self.permutation
        position = self.permutation.argument
        new = str(atom.arguments[position])
        return [(atom.having(position, old), self._moves[old, new]) for old in self._objects]
