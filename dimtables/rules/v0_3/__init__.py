"""Rule 0.3: rule 0.2's network, calibrated on real questionnaires, and robust to blemishes.

Each doubt or guess proposes another reading of the data. `decide` counts again under each, and only
one that changes the count lowers the confidence.
"""
