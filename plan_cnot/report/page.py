"""The HTML report: one page, with no script and nothing to fetch."""

from collections.abc import Container, Iterable, Sequence
from importlib.resources import files

from cnot_core.circuit.operations import Circuit
from plan_cnot.record import Record
from plan_cnot.report import circuit_picture, device_picture
from plan_cnot.report.history_picture import history_picture
from plan_cnot.report.markup import Markup, joined, tag
from plan_cnot.report.summary import counted, headline, listed, measures_table, remarks
from plan_cnot.version import __version__

_BLOCKS_SHOWN = 500
_EDGES_SHOWN = 20
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
)


def page_of(record: Record) -> str:
    unit = record.task.metric.unit
    sections = {
        "Before and after": _measures(record),
        "Cost against time": _scrolling(history_picture(record.history, record.seconds, unit)),
        "Circuits": _circuits(record),
        "Use of the device's edges": _device(record),
        "Blocks": _blocks(record, unit),
    }
    body = tag(
        "body",
        tag("h1", _outcome(record)),
        _note(headline(record)),
        *(tag("section", tag("h2", title), part) for title, part in sections.items() if part),
        _note(f"Made by plan-cnot {__version__}."),
    )
    style = Markup(files(__package__).joinpath("page.css").read_text())
    head = tag("head", _HEAD, tag("title", f"plan-cnot: {record.name}"), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _outcome(record: Record) -> str:
    stages = [measures for measures in (record.before, record.after) if measures]
    metric = record.settings.plain_metric
    unit, fields = metric.unit, ("cnots", "cnot_depth")
    if record.scope == "compile":
        unit = "two-qubit depth" if metric.by_depth else "two-qubit gates"
        fields = ("two_qubit_gates", "two_qubit_depth")
    costs = " → ".join(f"{getattr(one, fields[metric.by_depth]):,}" for one in stages)
    return f"{unit} {costs}" if metric.by_depth else f"{costs} {unit}"


def _measures(record: Record) -> Markup:
    headings, *rows = measures_table(record)
    said = [tag("p", remark) for remark in (*record.warnings, *remarks(record))]
    return joined([_table(headings, rows, words={0}), *said])


def _stages(record: Record) -> dict[str, Circuit]:
    return {**({"Before": record.source} if record.source else {}), "After": record.circuit}


def _circuits(record: Record) -> Markup:
    figures = []
    for title, circuit in _stages(record).items():
        size = counted(len(circuit.operations), "operation")
        if picture := circuit_picture.circuit_picture(circuit, title):
            figures.append(_figure(f"{title}: {size}", picture))
        else:
            why = ", too large to draw" if circuit.operations else ""
            figures.append(_note(f"{title}: {size} on {counted(circuit.width, 'wire')}{why}."))
    return joined(figures)


def _device(record: Record) -> Markup | None:
    coupling = record.task.coupling
    if coupling is None or not coupling.arcs:
        return None
    uses = {title: device_picture.edge_use(circuit) for title, circuit in _stages(record).items()}
    # A circuit that had to be routed has no picture on the device.
    edges = coupling.two_way().arcs
    uses = {title: use for title, use in uses.items() if edges.issuperset(use)}
    if coupling.size <= device_picture.MAX_WIRES:
        pictures = device_picture.device_pictures(coupling, uses)
        figures = tag("div", *(_figure(*item) for item in pictures.items()), class_="row")
        return joined([_note("The thicker an edge, the more CNOTs it carries."), figures])
    busiest = [edge for edge, _ in uses["After"].most_common(_EDGES_SHOWN)]
    rows = [[f"{a}–{b}", *(use[a, b] for use in uses.values())] for a, b in busiest]
    return _table(["CNOTs on the busiest edges", *uses], rows, words={0})


def _blocks(record: Record, unit: str) -> Markup | None:
    if not record.blocks:
        return None
    met = "bound met" if record.unplanned else "optimal"
    headings = ["", "qubits", "before", "after", "at least", "", "engine", "found by", "bound by"]
    rows = [
        [
            number,
            listed(block.qubits, 12),
            "" if block.before is None else block.before,
            block.after,
            block.lower_bound,
            met if block.after == block.lower_bound else "",
            block.engine,
            block.found_by,
            block.bound_by,
            f"{block.seconds:.2f}",
        ]
        for number, block in enumerate(record.blocks[:_BLOCKS_SHOWN], 1)
    ]
    note = f"{unit} of each block. The bounds hold {record.proof_covers}."
    if len(record.blocks) > _BLOCKS_SHOWN:
        note += f" These are the first of {len(record.blocks):,}; a JSON report has them all."
    return joined([_note(note), _table([*headings, "seconds"], rows, words={1, 5, 6, 7, 8})])


def _table(headings: Sequence[str], rows: Iterable[Sequence], words: Container[int]) -> Markup:
    """`words` are the columns that do not hold numbers."""

    def row(cell: str, values: Sequence) -> Markup:
        cells = [
            tag(cell, value, class_="words") if column in words else tag(cell, value)
            for column, value in enumerate(values)
        ]
        return tag("tr", *cells)

    return _scrolling(tag("table", row("th", headings), *(row("td", values) for values in rows)))


def _figure(caption: str, picture: Markup) -> Markup:
    return tag("figure", tag("figcaption", caption), _scrolling(picture))


def _scrolling(content: Markup) -> Markup:
    return tag("div", content, class_="scrolls")


def _note(text: str) -> Markup:
    return tag("p", text, class_="note")
