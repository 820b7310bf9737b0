"""Who belongs together, and what the nodes of a group have in common. None of it needs a fit."""
