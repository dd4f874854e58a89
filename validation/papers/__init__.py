"""The audit of three papers as printed."""
