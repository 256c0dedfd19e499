"""The released numbers that were wrong, and so may differ from their records.

Each file in ``release/corrected`` has lines ``case | member``, with * for any text, under a comment
that gives the reason. Either part may list alternatives, separated by semicolons. The manual's
upgrade steps give the same reasons.
"""

from fnmatch import fnmatchcase
from pathlib import Path

PATTERNS = [
    [[x.strip() for x in part.split(";")] for part in line.split("|")]
    for path in sorted((Path(__file__).parent / "release" / "corrected").glob("*.txt"))
    for line in path.read_text().splitlines()
    if line and not line.startswith("#")
]


def matches(text, patterns):
    return any(fnmatchcase(text, pattern) for pattern in patterns)


def is_corrected(case, member):
    return any(matches(case, cases) and matches(member, members) for cases, members in PATTERNS)


def uncorrected(case, record):
    """Return the members of a case's `record` that must not have changed."""
    return {name: value for name, value in record.items() if not is_corrected(case, name)}
