"""Results as HTML, JSON and terminal tables. Computes no statistics."""

from .writing import as_json, write

__all__ = ["as_json", "write"]
