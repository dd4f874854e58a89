"""The models of `fit`, whose posteriors have no closed form."""
