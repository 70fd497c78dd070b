"""Write export.csv: simulated answers to invented questions, laid out as Qualtrics exports them."""

import csv
from pathlib import Path

import numpy as np

PEOPLE = 320
LEVELS = ("Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree")
# Each scale's statements with their loadings. One is reversed, and one is a poor item.
SCALES = {
    "energy": {
        "I feel full of energy at work.": 0.8,
        "I look forward to the working day.": 0.7,
        "I can keep going for a long time.": 0.65,
        "I feel drained by noon.": -0.6,
        "I get a lot done in a day.": 0.6,
    },
    "support": {
        "My colleagues help when I ask.": 0.8,
        "I can talk about problems in my team.": 0.75,
        "My manager listens to me.": 0.65,
        "People here thank each other.": 0.6,
        "We often have lunch together.": 0.15,
    },
    "control": {
        "I decide how to do my work.": 0.8,
        "I can choose when to take a break.": 0.7,
        "I set my own goals.": 0.65,
        "I can turn down a task.": 0.6,
        "I plan my own week.": 0.55,
    },
}


def main() -> None:
    rng = np.random.default_rng(0)
    traits = np.sqrt(0.3) * rng.normal(size=PEOPLE) + np.sqrt(0.7) * rng.normal(size=(3, PEOPLE))
    columns = {
        ("StartDate", "Start Date"): [f"2026-03-{1 + at // 12:02} 09:30" for at in range(PEOPLE)],
        ("Progress", "Progress"): [100] * PEOPLE,
        ("Duration (in seconds)", "Duration"): rng.lognormal(5.5, 0.4, PEOPLE).astype(int),
        ("Finished", "Finished"): [1] * PEOPLE,
        ("ResponseId", "Response ID"): [f"R_{at:04}" for at in range(1, PEOPLE + 1)],
        ("age", "How old are you?"): rng.integers(19, 66, PEOPLE),
        ("site", "At which site do you work?"): rng.integers(1, 9, PEOPLE),
    }
    for (scale, statements), trait in zip(SCALES.items(), traits, strict=True):
        for at, (statement, loading) in enumerate(statements.items(), 1):
            score = loading * trait + np.sqrt(1 - loading**2) * rng.normal(size=PEOPLE)
            answers = np.take(LEVELS, np.digitize(score, [-1.5, -0.6, 0.2, 1.1]))
            columns[f"{scale}_{at}", statement] = np.where(rng.random(PEOPLE) < 0.01, "", answers)
        columns[f"{scale}_Page Submit", "Timing"] = rng.lognormal(3, 0.5, PEOPLE).round(1)
    with Path(__file__).with_name("export.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows(zip(*columns, strict=True))
        writer.writerows(zip(*columns.values(), strict=True))


if __name__ == "__main__":
    main()
