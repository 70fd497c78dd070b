"""Write each group's fingerprints to the file of its name.

A few cases turn on rounding, such as the sign of loadings that add up to 0. They are found by
running all as older processors would, and left out.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.releases.borders.fingerprints import alike, fingerprint
from tests.releases.borders.groups import GROUPS, TABLES

NEWEST = "X86_V4 AVX512_ICL AVX512_SPR"
PROCESSORS = {"Haswell": NEWEST, "Sandybridge": f"{NEWEST} X86_V3", "Nehalem": f"{NEWEST} X86_V3"}


def here():
    return {each.__name__: {x: fingerprint(call) for x, call in each()} for each in GROUPS}


def on(processor):
    older = {"OPENBLAS_CORETYPE": processor, "NPY_DISABLE_CPU_FEATURES": PROCESSORS[processor]}
    command = [sys.executable, "-m", __package__, "--print"]
    return json.loads(subprocess.check_output(command, env=os.environ | older))


os.environ["DIMTABLES_PATH"] = str(TABLES)
if "--print" in sys.argv:
    print(json.dumps(here()))
else:
    others = list(map(on, PROCESSORS))
    for group, cases in here().items():
        kept = {
            name: found
            for name, found in cases.items()
            if all(alike(found, other[group][name], 0.0005) for other in others)
        }
        print(f"{group}: {len(kept)} of {len(cases)} cases")
        text = json.dumps(kept, indent=0, ensure_ascii=False, separators=(",", ":"))
        (Path(__file__).parent / f"{group}.json").write_text(text + "\n", encoding="utf-8")
