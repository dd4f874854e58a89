"""Claim files: a reader's own formulas, tried at many settings."""
