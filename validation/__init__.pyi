from .closed_forms import validate as validate
from .diagnosis import diagnose as diagnose
from .fitting import fit as fit
