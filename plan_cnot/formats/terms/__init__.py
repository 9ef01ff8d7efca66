"""Lists of Pauli terms, each of which is a rotation."""

from plan_cnot.formats.terms.lists import Terms, terms_of
from plan_cnot.formats.terms.text import parse_terms

__all__ = ["Terms", "parse_terms", "terms_of"]
