"""Writing the three exported files into a folder."""

from pathlib import Path

from dimtables.errors import InputError
from dimtables.export.grid import PlainGrid
from dimtables.export.offline_page import page_tables, page_text
from dimtables.export.r_package import FILE_NAME, r_package
from dimtables.export.thresholds_csv import thresholds_csv


def write_files(grid: PlainGrid, folder: Path) -> dict[str, Path]:
    """Write the page, the R package and the CSV, and leave the folder's other files alone."""
    contents = {
        "page": ("dimtables.html", page_text(page_tables(grid)).encode()),
        "r_package": (FILE_NAME, r_package(grid)),
        "csv": ("thresholds.csv.gz", thresholds_csv(grid)),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.values():
            _write_whole(folder / name, content)
    except OSError as error:
        raise InputError(
            f"The files cannot be written to {str(folder)!r} ({error.strerror}). Name a folder "
            "that you may write to, and that has room."
        ) from None
    return {kind: folder / name for kind, (name, _) in contents.items()}


def _write_whole(path: Path, content: bytes) -> None:
    """A full disk must not leave half a table under the name of a whole one."""
    draft = path.with_name(f".{path.name}.partial")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
