"""The released numbers that were wrong, and so may differ from their records.

Each file in ``release/corrected`` has lines ``case | member``, with * for any text, under a comment
that gives the reason. The manual's upgrade steps give the same reasons.
"""

from fnmatch import fnmatchcase
from pathlib import Path

PATTERNS = [
    [part.strip() for part in line.split("|")]
    for path in sorted((Path(__file__).parent / "release" / "corrected").glob("*.txt"))
    for line in path.read_text().splitlines()
    if line and not line.startswith("#")
]


def is_corrected(case, member):
    return any(fnmatchcase(case, x) and fnmatchcase(member, y) for x, y in PATTERNS)


def uncorrected(case, record):
    """Return the members of a case's `record` that must not have changed."""
    return {name: value for name, value in record.items() if not is_corrected(case, name)}
