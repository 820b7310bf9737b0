"""From a network and options to a `Fit`: settings, validation, the run and evaluation."""
