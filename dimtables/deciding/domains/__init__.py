"""Kinds of data other than questionnaires: how each is recognised, scaled and counted."""
