"""Run each page's Python blocks, and show what they print and draw.

The blocks of a page share one namespace and a scratch folder. Errors and warnings fail the build,
unless a comment in the block says ``# warns: <how the message starts>``. That warning is shown.
"""

import contextlib
import io
import os
import re
import tempfile
import textwrap
import warnings
from pathlib import Path

import matplotlib.pyplot as plt

BLOCK = re.compile(r"^```python\n(.*?)^```$", re.DOTALL | re.MULTILINE)
EXPECTED = re.compile(r"# warns: (.*)")


@contextlib.contextmanager
def scratch_folder():
    home = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(home)


def show_warning(message, category, *_):
    if issubclass(category, UserWarning):
        print(textwrap.fill(f"{category.__name__}: {message}", 100))


def run_page(app, page, source):
    namespace, folder = {"__name__": "__main__"}, Path(app.doctreedir, "figures")
    folder.mkdir(parents=True, exist_ok=True)

    def run_block(block):
        with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            warnings.simplefilter("error", RuntimeWarning)
            for start in EXPECTED.findall(block[1]):
                warnings.filterwarnings("always", re.escape(start))
            warnings.showwarning = show_warning
            exec(compile(block[1], f"an example in {page}.md", "exec"), namespace)
        parts = [block[0]]
        if printed.getvalue():
            parts.append(f"```text\n{printed.getvalue()}```")
        for number in plt.get_fignums():
            path = folder / f"{page}-{block.start()}-{number}.png"
            plt.figure(number).savefig(path, dpi=90)
            link = Path(os.path.relpath(path, app.srcdir)).as_posix()
            parts.append(f"![The plot drawn by the code above](<{link}>)")
        plt.close("all")
        return "\n\n".join(parts)

    with scratch_folder():
        source[0] = BLOCK.sub(run_block, source[0])


def setup(app):
    plt.switch_backend("Agg")
    app.connect("source-read", run_page)
    return {"parallel_read_safe": False}
