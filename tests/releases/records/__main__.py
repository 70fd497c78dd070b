"""Print one record a line.

A few answers turn on rounding. They are found by asking again as older processors would, and left
out.
"""

import json
import os
import subprocess
import sys

from tests.releases.records.cases import GROUPS, TABLES
from tests.releases.records.record import differences, record_of

NEWEST = "X86_V4 AVX512_ICL AVX512_SPR"
PROCESSORS = {"Haswell": NEWEST, "Nehalem": f"{NEWEST} X86_V3"}


def records_here():
    return [[each.__name__, name, record_of(call)] for each in GROUPS for name, call in each()]


def records_on(processor):
    older = {"OPENBLAS_CORETYPE": processor, "NPY_DISABLE_CPU_FEATURES": PROCESSORS[processor]}
    command = [sys.executable, "-m", __package__, "--here"]
    return json.loads(subprocess.check_output(command, env=os.environ | older))


os.environ["DIMTABLES_PATH"] = str(TABLES)
if "--here" in sys.argv:
    print(json.dumps(records_here()))
else:
    for record, *others in zip(records_here(), *map(records_on, PROCESSORS), strict=True):
        if not any(any(differences(other, record)) for other in others):
            print(json.dumps(record, ensure_ascii=False))
