"""The likely weight of a link."""
