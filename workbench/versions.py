"""The one number that tells which stored results today's code would give again."""

#: Raise it, once in a release, with any change to a cost, the physics, an optimiser's points or
#: the verdict's rules. A verdict of lower rules is out of date, and a run of lower rules goes on
#: from its best trials. Only `workbench.runs` compares it with anything.
RULES = 3
