"""The summary is laid out from a description, whatever kind of fit gave it."""

import re

from statsmodels_mar._tables import Table
from statsmodels_mar.fitted.description import Description, Findings, Notes, Outcome, Remark
from statsmodels_mar.report.summary import EstimateTables, summarize


class Plain(Description):
    title = "Another Model"
    shows_standard_errors = False

    def overview(self):
        return {"Model": "other", "Entities": "40"}, {"Converged": "yes"}

    def alarms(self):
        return []

    def notes(self, factors=False):
        return Notes(["a"], ["c"], [Remark("f", "Use x.")], [Remark("h")])


ESTIMATES = EstimateTables([Table([["x", "1.000"]], ["", "y"], "Slopes")], [Remark("i")])


def test_notes_are_merged_grade_by_grade():
    tests = [Findings([Outcome("Hansen's J", 0.25, 3.0, "2")], Notes(["b"], ["d"], [Remark("g")]))]
    summary = summarize(Plain(), ESTIMATES, tests, ["e"])
    assert re.findall(r"\] (\w)", summary.extra_txt) == list("abcdefghi")
    paper = summarize(Plain(), ESTIMATES, tests, ["e"], advise=False).extra_txt
    assert re.findall(r"\] (.*)", paper) == list("abefghi") and "Use x." in summary.extra_txt
    assert [x.title for x in summary.tables] == ["Another Model", "Slopes", "Diagnostics"]
    assert re.search(r"Model: +other +Converged: +yes\nEntities: +40\n", str(summary))
    assert re.search(r"Hansen's J +3\.000 +2 +0\.250", str(summary))


def test_there_is_no_table_of_tests_if_none_ran():
    summary = summarize(
        Plain(), ESTIMATES, [Findings(notes=Notes(remarks=[Remark("No test ran.")]))], []
    )
    assert len(summary.tables) == 2 and "No test ran." in summary.extra_txt
