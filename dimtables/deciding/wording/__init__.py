"""A decision in words. It chooses by typed fields, and never by what another text says."""
