"""`pytensor.tensor` for type checkers: its decorated functions are declared to return None."""

from typing import Any

import pytensor.tensor

pt: Any = pytensor.tensor
