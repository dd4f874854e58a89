"""The language of claim files: its syntax, its meaning in mpmath, and how it is typeset."""
