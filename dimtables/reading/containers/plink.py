"""PLINK's binary genotypes, through bed-reader."""

import math
import tempfile
from pathlib import Path

from dimtables.errors import InputError, import_extra
from dimtables.reading.columns import check_cells
from dimtables.reading.containers.archives import lines_beside
from dimtables.reading.containers.parts import PURPOSE, Loaded
from dimtables.reading.source import Dialect
from dimtables.reading.unwrapping import turned

_HEADER_BYTES = 3
_GENOTYPES_PER_BYTE = 4


def load_bed(content: bytes, dialect: Dialect) -> Loaded:
    """Load the counts of each marker's first allele, as plink --recode A gives them."""
    stem = dialect.place.name.removesuffix(".gz").rsplit(".", 1)[0]
    people = lines_beside(dialect.place, f"{stem}.fam") if stem else None
    if not people:
        raise InputError(
            "The file is a PLINK bed file, which does not say how many individuals it holds. Give "
            f"it by its path, with {stem or 'its'}.fam and {stem or 'its'}.bim beside it."
        )
    markers = lines_beside(dialect.place, f"{stem}.bim") or []
    width = math.ceil(len(people) / _GENOTYPES_PER_BYTE)
    count, rest = divmod(len(content) - _HEADER_BYTES, width)
    if rest or not count or (markers and len(markers) != count):
        raise InputError(
            f"The size of this PLINK bed file does not fit the {len(people):,} individuals in "
            f"{stem}.fam and the markers in {stem}.bim. It is cut short, or they are of another "
            "data set; write all three again with plink --make-bed."
        )
    check_cells(len(people), count)
    open_bed = import_extra("bed_reader", "files", PURPOSE).open_bed
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.bed"
        path.write_bytes(content)
        with open_bed(path, iid_count=len(people), sid_count=count) as bed:
            genotypes = bed.read(dtype="float64")
    # A line of the bim file has the chromosome, and then the marker's name.
    names = tuple(line.split()[:2][-1] for line in markers)
    return Loaded(genotypes, (turned("A PLINK bed file", "markers", "individuals"),), names)
