from typing import Any

mp: Any  # mpmath attaches its functions at run time
