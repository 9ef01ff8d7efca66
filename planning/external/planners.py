"""Which outside planner to run, and what is known about it."""

import re
from dataclasses import dataclass

FAST_DOWNWARD = "fast-downward"
MERGE_AND_SHRINK = (
    "astar(merge_and_shrink("
    "shrink_strategy=shrink_bisimulation(greedy=false),"
    "merge_strategy=merge_sccs(order_of_sccs=topological,merge_selector=score_based_filtering("
    "scoring_functions=[goal_relevance(),dfp(),total_order()])),"
    "label_reduction=exact(before_shrinking=true,before_merging=false),"
    "max_states=50000,threshold_before_merge=1))"
)

# Fast Downward's admissible heuristics. The second kind refuses conditional effects, or (hm)
# is wrong on them.
_ADMISSIBLE = ("blind", "hmax", "merge_and_shrink")
_ADMISSIBLE_ON_STRIPS = ("lmcut", "pdb", "cpdbs", "ipdb", "zopdbs", "cegar", "hm")


@dataclass(frozen=True)
class Planner:
    engine: str  # its name in unified-planning
    search: str | None = None  # for Fast Downward

    @property
    def label(self) -> str:
        if self.search is None:
            return self.engine
        names = [name for name in re.findall(r"(\w+)\(", self.search) if "costs" not in name]
        return f"Fast Downward, {' with '.join(names[:2])}"

    @property
    def needs_strips(self) -> bool:
        return not set(re.findall(r"(\w+)\(", self.search or "")).isdisjoint(_ADMISSIBLE_ON_STRIPS)

    @property
    def is_optimal_search(self) -> bool:
        """A* with one admissible heuristic on the true costs, and no other option."""
        found = re.fullmatch(r"astar\((\w+)\((.*)\)\)", self.search or "")
        return (
            found is not None
            and found[1] in _ADMISSIBLE + _ADMISSIBLE_ON_STRIPS
            and _is_balanced(found[2])
            and not re.search("adapt_costs|cost_type", found[2])
        )


def planner_named(text: str | None) -> Planner:
    """Text with a parenthesis is a search for Fast Downward; any other names an engine."""
    if text is None:
        return Planner(FAST_DOWNWARD, MERGE_AND_SHRINK)
    if "(" not in text:
        return Planner(text.strip())
    # unified-planning splits at spaces, which would turn the rest into options of the driver.
    return Planner(FAST_DOWNWARD, "".join(text.lower().split()))


def weighted_search(heuristic: str, weight: int, cheaper_than: int | None = None) -> Planner:
    """A satisficing search that counts steps, so that dear layers do not hold it back."""
    bound = "" if cheaper_than is None else f",bound={cheaper_than}"
    return Planner(FAST_DOWNWARD, f"eager_wastar([{heuristic}],w={weight},cost_type=one{bound})")


def _is_balanced(text: str) -> bool:
    depth = 0
    for character in text:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth < 0:
            return False
    return depth == 0
