"""Tables for a paper."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from statsmodels.iolib.summary2 import summary_col
from support import SERIES, draw, factors, frame

from statsmodels_mar import MatrixAR, datasets

AWKWARD = ["[x]^2 ~ {", "<b>R&D</b>", r"$\frac{a_$ 5% #"]
METHODS = ["lse", "yw", "burg"]


@pytest.mark.parametrize("labelled", [False, True])
def test_summary_col_sets_fits_side_by_side(labelled):
    model = MatrixAR(frame(SERIES) if labelled else SERIES)
    fits = [model.fit(1), model.fit(2, "yw"), model.fit(1, pattern=("identity", "full"))]
    table = summary_col(fits, model_names=["a", "b", "c"]).tables[0]
    row, column = ("US,DE", "gdp,cpi") if labelled else ("r0,r1", "c0,c1")
    assert table.loc[f"B1[{column}]"].tolist() == [f"{x.B[0, 0, 1]:.4f}" for x in fits]
    assert table.loc[f"A2[{row}]"].tolist() == ["", f"{fits[1].A[1, 0, 1]:.4f}", ""]
    below = table.iloc[table.index.get_loc(f"B1[{column}]") + 1]
    assert below.tolist() == [f"({x.bse_B[0, 0, 1]:.4f})" for x in fits]
    assert all(x.model is model for x in fits)


def test_labels_stay_text_and_apart_in_summary_col():
    results = MatrixAR(frame(SERIES, rows=AWKWARD, columns=["{", "(", "a", "b"])).fit(1)
    summary = summary_col([results, results], model_names=["a", "b"])
    assert len(summary.tables[0]) == 2 * len(results.params)
    assert "<b>" not in summary.as_html() and r"\frac" not in summary.as_latex()


def test_a_caption_floats_what_fits_a_page():
    results = MatrixAR(frame(SERIES)).fit(3)
    short = results.test_whiteness().summary().as_latex(r"$\chi^2$ at 5%", "tab:white")
    assert short.startswith(r"\begin{table}")
    assert r"\caption{$\chi^2$ at 5\%}\label{tab:white}" in short
    long = results.summary().as_latex(label="tab:fit")
    assert r"\begin{table}" not in long and long.count(r"\caption{Matrix Auto") == 1
    assert r"\caption" not in results.summary().as_latex()
    with pytest.raises(ValueError, match="label must be a key"):
        results.summary().as_latex(label="a}")


def test_a_divided_table_loses_no_number():
    results = MatrixAR(draw(factors(20, 2), 90)).fit(1, "yw")
    table = results.summary(max_labels=None, factors=True).tables[1]
    wanted = sorted(f"{x:.4f}" for x in np.abs([results.A, results.bse_A]).flat)
    for text in (table.as_text(), table.as_latex()):
        assert "(continued)" in text and sorted(re.findall(r"\d\.\d{4}", text)) == wanted


@pytest.fixture(scope="module")
def paper():
    model = MatrixAR(datasets.load_pwt())
    wide = MatrixAR(draw(factors(28, 5, lean=3), 60)).fit(1, "yw")
    rows = [f"MEMBER STATE {x} OF A FEDERATION WITH A LONG NAME" for x in AWKWARD]
    columns = ["W" * 70, "Gross domestic product, constant prices", "Côte d'Ivoire", "* --"]
    awkward = MatrixAR(frame(1e6 * SERIES, rows=rows, columns=columns)).fit(
        1, "nuttall-strand", diff={columns[0]: 1}, seasonal=True
    )
    columns = summary_col(
        [model.fit(1, x) for x in METHODS],
        model_names=METHODS,
        stars=True,
        regressor_order=["A1[DEU,USA]", "B1[gdp,gdp]"],
        drop_omitted=True,
    )
    backtest = model.backtest(start=64, steps=3)
    return "\n\n".join(
        [
            model.fit(1).summary().as_latex("The G7", "tab:g7"),
            wide.summary().as_latex(),
            wide.summary(max_labels=None).as_latex(),
            columns.as_latex(),
            backtest.summary().as_latex("Errors at 100%", "tab:backtest"),
            awkward.summary().as_latex(),
            awkward.connectedness().summary("series").as_latex(),
            r"Tables \ref{tab:g7} and \ref{tab:backtest}.",
        ]
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "preamble",
    [r"\documentclass{article}", r"\documentclass[12pt]{article}\usepackage{booktabs}"],
)
def test_a_paper_compiles_with_no_overfull_box(paper, preamble, tmp_path):
    source = f"{preamble}\n\\begin{{document}}\n{paper}\n\\end{{document}}\n"
    (tmp_path / "paper.tex").write_text(source, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    if "booktabs.sty' not found" in run.stdout:
        pytest.skip("needs booktabs")
    assert run.returncode == 0, run.stdout[-3000:]
    assert not re.findall(r"Overfull.*|Float too large.*", run.stdout)
    numbers = re.findall(r"newlabel\{(tab:\w+)\}\{\{(\d)", (tmp_path / "paper.aux").read_text())
    assert dict(numbers) == {"tab:g7": "1", "tab:backtest": "3"}
