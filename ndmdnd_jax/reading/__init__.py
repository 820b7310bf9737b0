"""From files and objects to a Network, one way: sources, formats, plan, build."""
