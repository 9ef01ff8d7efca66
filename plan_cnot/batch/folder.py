"""A batch's output folder, which is also its memory.

Each finished input has a receipt, written after its result and report. The receipt holds digests
of the input with its options and of both outputs, so work counts as done only if all still match.
"""

from pathlib import Path

from plan_cnot.batch.sources import result_name
from plan_cnot.batch.state import StateFolder, digest
from plan_cnot.batch.table import Row
from plan_cnot.formats.files import write_atomically

TABLE_NAME = "results.csv"


class BatchFolder(StateFolder):
    def outputs(self, name: str) -> tuple[Path, Path]:
        """The result and its report."""
        result = self.path / result_name(name)
        return result, result.with_name(f"{result.name}.json")

    def finished(self, name: str, key: str) -> Row | None:
        """The input's row, if it was done under that fingerprint."""
        receipt = self.recall(name, key)
        return receipt.get("row") if receipt.get("outputs") == self._digests(name) else None

    def save(self, name: str, key: str, texts: tuple[str, str], row: Row) -> None:
        for path, text in zip(self.outputs(name), texts, strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, text)
        self.remember(name, key, outputs=self._digests(name), row=row)

    def _digests(self, name: str) -> list[str | None]:
        return [digest(p.read_bytes()) if p.is_file() else None for p in self.outputs(name)]
