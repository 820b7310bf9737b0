"""From any reader's rows to a Network."""
