"""The best cost against time, drawn as SVG."""

import math
from collections.abc import Sequence

from plan_cnot.report.markup import Markup, label, line, svg, tag

_LEFT, _TOP, _WIDTH, _HEIGHT = 64, 30, 620, 200  # of the plot, in pixels


Costs = Sequence[tuple[float, int]]  # each new best cost, after the time at which it was found


def history_picture(history: Costs, estimates: Costs, seconds: float, unit: str) -> Markup:
    costs = _ticks(max(4, *(cost for _, cost in (*history, *estimates))))
    times = _ticks(max(seconds, 0.01))

    def x(time: float) -> float:
        return _LEFT + _WIDTH * time / times[-1]

    def y(cost: float) -> float:
        return _TOP + _HEIGHT * (1 - cost / costs[-1])

    shapes = [label(unit, _LEFT, 10, "start"), label("seconds", x(times[-1] / 2), y(0) + 36)]
    for cost in costs:
        shapes += [line(x(0), y(cost), x(times[-1]), y(cost), "wire")]
        shapes += [label(f"{cost:,.0f}", _LEFT - 8, y(cost), "end")]
    shapes += [label(f"{time:g}", x(time), y(0) + 16) for time in times]
    for found, style in ((estimates, "estimate"), (history, "cnot")):
        if found:
            start = f"M{x(found[0][0]):.1f},{y(found[0][1]):.1f}"
            steps = "".join(f"H{x(time):.1f}V{y(cost):.1f}" for time, cost in found)
            shapes.append(tag("path", d=f"{start}{steps}H{x(seconds):.1f}", class_=style))
    when, best = history[-1]
    shapes.append(tag("circle", cx=x(when), cy=y(best), r=3.5, class_="cnot filled"))
    shapes.append(label(f"{best:,}", x(seconds) + 8, y(best), "start"))
    return svg(_LEFT + _WIDTH + 72, _TOP + _HEIGHT + 48, f"{unit} against time", *shapes)


def _ticks(highest: float) -> list[float]:
    """Round numbers from 0 to at least `highest`."""
    power = 10.0 ** math.floor(math.log10(highest / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if highest <= 5 * power * factor)
    return [step * i for i in range(math.ceil(highest / step) + 1)]
