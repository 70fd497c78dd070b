"""The flags of ``dimtables plan``."""

import argparse


def add_plan_flags(parser: argparse.ArgumentParser) -> None:
    """Add the design, and the options of the simulation."""
    add = parser.add_argument_group("the questionnaire").add_argument
    add("--factors", type=int, required=True, metavar="K", help="the number of factors")
    add(
        "--items",
        type=_numbers,
        required=True,
        metavar="M",
        help="the items of each factor, such as 5, or 6,4,4",
    )
    add(
        "--loading",
        type=_numbers,
        required=True,
        metavar="L",
        help="their loading, such as .6; or one for each item, such as .7,.6,.5",
    )
    add(
        "--factor-correlation",
        type=float,
        default=0.3,
        metavar="R",
        help="the correlation between the factors (default .3)",
    )
    add(
        "--categories",
        type=_numbers,
        metavar="C",
        help="for rated items, such as 5; or each answer's share, such as .1,.3,.6",
    )
    add = parser.add_argument_group("the simulation").add_argument
    add("--power", type=float, default=0.8, help="how often the count is to be found (default .8)")
    add("--rule", default="current", help="current (default), a version, or a method such as pa")
    add(
        "--replicates",
        type=int,
        default=800,
        metavar="R",
        help="the studies to simulate near the answer (default 800)",
    )
    add("--seed", type=int, help="the seed; the default is fixed")
    add("--plot", metavar="FILE", help="save the power curve as .png, .svg or .pdf")


def _numbers(text: str) -> float | list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a number, or numbers with commas between them, not {text!r}"
        ) from None
    return values if len(values) > 1 else values[0]
