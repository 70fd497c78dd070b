"""Readable records of what release 0.2 answers, through its public functions alone.

They show that an answer has changed, and the other tests that it is right. A later release may add
keys to a record, and nothing else. They were written once, in a checkout of that release:

    python -m tests.releases.records > tests/releases/records/0.2.jsonl
"""
