"""The few findings that open the report and the terminal's summary, in plain sentences."""
