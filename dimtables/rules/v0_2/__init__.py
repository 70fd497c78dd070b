"""Rule 0.2: a network for questionnaires, and the edge of the noise for other kinds of data.

It is released, so it gives the same counts for the same sample for ever. Do not edit this folder:
a later rule imports what it keeps. Its thresholds were chosen on the generators in `study`, and on
real data sets.
"""
