"""nbval as people type it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook, new_output

ROOT = Path(__file__).parents[2]


def test_plain_nbval_ignores_bars_stills_and_line_endings_and_notices_a_changed_number(tmp_path):
    shutil.copytree(ROOT / "book/_ext", tmp_path / "book/_ext")
    for name in "pyproject.toml", "book/conftest.py", "book/nbval.cfg":
        shutil.copy(ROOT / name, tmp_path / name)
    still = 'src="data:image/png;base64,{}"'.format
    saved = {
        "import netdyn; runs = netdyn.simulate(netdyn.two_populations(), 1, progress=True)": "",
        f"print({still('new')!r})": still("old") + "\n",
        "print(runs.time.size)": "3\n",
        r"print('a,b', end='\r\n')": "a,b\n",
    }
    cells = [
        new_code_cell(code, execution_count=1, outputs=[new_output("stream", text=t)] * bool(t))
        for code, t in saved.items()
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "book/chapter.ipynb")
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("NETDYN", "PYTEST"))}
    command = [sys.executable, "-m", "pytest", "--nbval", "chapter.ipynb"]
    done = subprocess.run(command, cwd=tmp_path / "book", env=plain, capture_output=True, text=True)
    assert "1 failed, 3 passed" in done.stdout and "chapter.ipynb::Cell 2" in done.stdout
