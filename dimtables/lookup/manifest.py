"""The manifest that seals a store: what it holds, and a SHA-256 digest of every file."""

import hashlib
import json
from typing import Any

# The newest format. Only a store of other noise is written in it, so that releases which would take
# that for normal noise refuse it; every other store stays in the first.
FORMAT_VERSION = 2
FIRST_FORMAT = 1
MANIFEST = "manifest.json"
# The verdict of the validation, which comes after the manifest and leaves the label as it is. The
# name is hidden, since releases that know no verdict take any other further file for damage.
VERDICT = ".validation.json"


def digest(content: bytes) -> str:
    """Return the SHA-256 digest of a file's content."""
    return hashlib.sha256(content).hexdigest()


def seal(manifest: dict[str, Any]) -> str:
    """Return the digest of everything in a manifest but its own ``digest`` entry."""
    rest = {key: value for key, value in manifest.items() if key != "digest"}
    return digest(json.dumps(rest, sort_keys=True, separators=(",", ":")).encode())
