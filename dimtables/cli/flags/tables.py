"""The flags that choose, show and build table sets."""

import argparse
from typing import Any


def add_null_flags(parser: argparse.ArgumentParser) -> None:
    """Add those of every command that looks up or simulates a null."""
    add = parser.add_argument_group("tables and simulation").add_argument
    add("--tables", metavar="SET", help="a store's folder, zip file or URL, or an installed set")
    add("--replicates", type=float, metavar="R", help="the size of any simulation")
    add("--seed", type=int, help="its seed; the default is fixed")


def add_verify_flags(parser: argparse.ArgumentParser) -> None:
    """Add those of ``verify``."""
    parser.add_argument("store", nargs="?", metavar="STORE", help="a path, a URL or a set's name")


def add_info_flags(parser: argparse.ArgumentParser) -> None:
    """Add those of ``info``."""
    parser.add_argument("--tables", metavar="SET", help="a path, a URL or a set's name")


def add_build_flags(parser: argparse.ArgumentParser) -> None:
    """Add those of ``build``."""
    add = parser.add_argument
    add("--preset", metavar="NAME", help="quick, standard or hpc")
    add("--results", metavar="DIR", help="the folder for all that is made (default results)")
    add("--plan", action="store_true", help="show the time and room that it needs, and stop")
    add("--package", action="store_true", help="also pack the tables as a data package")
    add("--cores", type=int, help="how many of this machine's cores to use; by default all")
    add("--profile", help="slurm, or the folder of a Snakemake profile")
    several: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    add("--configfile", metavar="FILE", help="settings in YAML, laid over the profile's", **several)
    add("--config", metavar="KEY=VALUE", help="single settings, laid over the files'", **several)
    add("--snakefile", action="store_true", help="print the path of the Snakefile, and stop")
