"""The two witnesses. Each knows a posterior's log density and a loss, and nothing of the claim."""
