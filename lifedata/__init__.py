"""What was observed: lifetimes, counts and inspections, the file reader, and published examples."""

from .errors import InputError
from .examples import example
from .reading import read
from .records import Counts, Inspections, Lifetimes

__all__ = ["Counts", "InputError", "Inspections", "Lifetimes", "example", "read"]
