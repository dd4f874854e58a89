from .closed_forms import validate as validate
