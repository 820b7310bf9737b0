"""A register through time: its events, and a forecast of its next date."""
