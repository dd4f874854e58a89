"""How often the verdicts are wrong, measured on simulated problems."""
