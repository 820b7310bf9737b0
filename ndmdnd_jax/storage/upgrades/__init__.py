"""Turn what an earlier release saved into today's objects. No other code asks who wrote a file.

`consensus`, `alignment` and `ward` give a version 1 file its blocks, since it holds no tree.
Nothing in them may change those blocks' members.
"""
