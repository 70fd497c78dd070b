"""Using the page in Chromium and the package in R, for the tests and benchmarks/exported.py."""

import io
import os
import shutil
import subprocess
from contextlib import contextmanager

import numpy as np

import dimtables as dt

# Only so that a hung test ends; nothing is timed.
PATIENCE = 400
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Sets the fields as a paste does, which is far quicker than typing, and waits for the answer.
_ANSWER = """async (fields) => {
    document.getElementById("clear").click();
    for (const [id, value] of Object.entries(fields)) document.getElementById(id).value = value;
    const output = document.getElementById("output");
    await new Promise((resolve) => {
        new MutationObserver((_, observer) => {
            if (output.ariaBusy === "false") resolve(observer.disconnect());
        }).observe(output, { attributes: true });
        document.getElementById("form").requestSubmit();
    });
    const texts = (within, what) => [...within.querySelectorAll(what)].map((e) => e.textContent);
    return {
        problem: texts(output, "#problem")[0],
        headline: texts(output, "#headline")[0],
        notes: texts(output, ".note").join(" "),
        cautions: texts(output, ".caution").join(" "),
        sentence: texts(output, "#sentence")[0],
        rows: [...output.querySelectorAll("tbody tr")].map((row) => texts(row, "td")),
    };
}"""


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    names = os.environ.get("CHROMIUM", "chromium"), "chromium-browser"
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "Install Chromium, or set CHROMIUM to its path."
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


def answer(page, **fields):
    """What the page shows for these fields, by their ids."""
    return page.evaluate(_ANSWER, {name: str(value) for name, value in fields.items()})


class R:
    """R with the exported package installed in a folder of its own."""

    def __init__(self, archive, folder):
        self.folder = folder
        self.environment = os.environ | {"R_LIBS": str(folder), "LANGUAGE": "en"}
        self.call("R", "CMD", "INSTALL", f"--library={folder}", archive)

    def call(self, *command):
        options = {"cwd": self.folder, "env": self.environment, "timeout": PATIENCE}
        done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
        assert not done.returncode, done.stdout + done.stderr
        return done.stdout

    def run(self, code):
        (self.folder / "script.R").write_text(f"library(dimtables)\n{code}", encoding="utf-8")
        return self.call("Rscript", "--vanilla", "script.R")

    def numbers(self, code):
        return np.loadtxt(io.StringIO(self.run(code)), ndmin=1)


def random_shapes(count, seed):
    """(matrix, n, p). Most n are near p, where interpolation is hardest; a tenth reach 10¹⁰."""
    rng = np.random.default_rng(seed)
    shapes = []
    for at in range(count):
        matrix = ("correlation", "reduced")[at % 2]
        p = int(rng.integers(2, 301) if rng.random() < 0.5 else np.exp(rng.uniform(0.7, 5.7)))
        beyond = int(10 ** rng.uniform(0, 10 if rng.random() < 0.1 else 3.7))
        shapes.append((matrix, beyond + (p + 1 if matrix == "reduced" else 2), p))
    return shapes


def library_levels(matrix, n, p, tables=None):
    """Orders by levels: the mean, and the 90th, 95th and 99th percentiles."""
    null = dt.null_eigenvalues(n, p, matrix=matrix, tables=tables)
    return np.column_stack([null.mean, *null.threshold([0.1, 0.05, 0.01])])[:30]


def page_levels(page, shapes):
    tables = (answer(page, matrix=matrix, n=n, p=p)["rows"] for matrix, n, p in shapes)
    return [np.array(rows, dtype=float)[:, 1:] for rows in tables]


def r_levels(r, shapes):
    (r.folder / "shapes.txt").write_text("".join(f"{m} {n} {p}\n" for m, n, p in shapes))
    printed = r.run("""
        shapes <- read.table("shapes.txt", col.names = c("matrix", "n", "p"), as.is = TRUE)
        for (at in seq_len(nrow(shapes))) with(shapes[at, ], {
          k <- seq_len(min(p, 30))
          alpha <- rep(c(0.1, 0.05, 0.01), each = length(k))
          means <- eigenvalue_threshold(n, p, matrix = matrix, reference = "mean")
          cat(means, eigenvalue_threshold(n, p, rep(k, 3), alpha, matrix), "\\n")
        })""")
    return [np.array(line.split(), dtype=float).reshape(4, -1).T for line in printed.splitlines()]


def largest_errors(shapes, found):
    """For each shape, the largest distance from the library over all orders and levels."""
    pairs = zip(shapes, found, strict=True)
    return np.array([np.abs(levels - library_levels(*shape)).max() for shape, levels in pairs])


def block_text(values, separator="\t", mark=".", names=None):
    """Data as a spreadsheet copies them."""
    rows = [
        ["" if np.isnan(value) else f"{value:.10g}".replace(".", mark) for value in row]
        for row in values
    ]
    return "\n".join(separator.join(row) for row in ([names, *rows] if names else rows))
