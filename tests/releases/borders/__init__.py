"""Answers at the borders: tiny and faulty data, designs, and the points where a rule turns.

Each case is kept as a fingerprint, so that there can be thousands. They show that an answer has
changed, and the other tests that it is right. After a change that is meant, write them anew:

    python -m tests.releases.borders
"""
