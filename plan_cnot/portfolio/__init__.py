"""The one place where engines are chosen and combined."""
