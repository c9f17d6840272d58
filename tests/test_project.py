"""Packaging: the Binder environment, the launch address, and the README's example."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
import yaml
from jupyter_book.config import get_final_config
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import navigation
import repository

ROOT = Path(__file__).parents[1]


def test_environment_installs_what_the_chapters_import():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(project["requires-python"])
    (line,) = (line for line in pip["pip"] if line.startswith("-e"))
    pending = [line.replace("-e .", "netdyn"), *project["dependencies"]]
    installed = set()
    while pending:
        requirement = Requirement(pending.pop())
        installed |= {requirement.name, *requirement.extras}
        if requirement.name == "netdyn":
            pending += [r for e in requirement.extras for r in project["optional-dependencies"][e]]
    modules = {"netdyn", "netdyn_pictures", *sys.stdlib_module_names}
    modules |= {module for module, of in packages_distributions().items() if installed & set(of)}
    for path in navigation.notebooks():
        code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        for node in ast.walk(ast.parse("\n".join(code))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", node.names[0].name)
                assert name.split(".")[0] in modules, path.name


@pytest.mark.parametrize(
    ("remote", "url"),
    [
        ("git@github.com:owner/book.git", "https://github.com/owner/book"),
        ("https://user:secret@github.com/owner/book", "https://github.com/owner/book"),
        ("../elsewhere", None),
    ],
)
def test_launch_buttons_follow_the_remote(remote, url, tmp_path, monkeypatch):
    monkeypatch.delenv("NETDYN_REPOSITORY", raising=False)
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    subprocess.run(["git", "-C", tmp_path, "remote", "add", "origin", remote], check=True)
    assert repository.repository_url(tmp_path) == url


def theme_options(settings, folder):
    """Return the theme's options for a book whose _config.yml has these settings."""
    path = folder / "_config.yml"
    path.write_text(yaml.safe_dump(settings))
    config, _ = get_final_config(user_yaml=path, cli_config={"latex_individualpages": False})
    config = SimpleNamespace(**config)
    repository._configure(SimpleNamespace(srcdir=folder), config)
    return config.html_theme_options


REMOTE, OTHER = "https://github.com/owner/book", "https://github.com/school/course"
BINDER = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}
COLAB = {"colab_url": "https://colab.example"}
NO_BINDER = {"binderhub_url": "", "notebook_interface": "classic"}


@pytest.mark.parametrize(
    ("settings", "changed"),
    [
        ({"title": "No settings"}, {}),
        # These two are also what Jupyter Book puts in place of no setting.
        ({"repository": {"branch": "master"}}, {"repository_branch": "master"}),
        ({"launch_buttons": NO_BINDER}, {"launch_buttons": NO_BINDER}),
        ({"launch_buttons": COLAB}, {"launch_buttons": BINDER | COLAB}),
        ({"repository": {"url": OTHER}}, {"repository_url": OTHER}),
        ({"html": {"use_repository_button": False}}, {"use_repository_button": False}),
        (
            {"sphinx": {"config": {"html_theme_options": {"repository_branch": "course"}}}},
            {"repository_branch": "course"},
        ),
    ],
)
def test_the_books_settings_win_over_our_defaults(settings, changed, tmp_path, monkeypatch):
    monkeypatch.setenv("NETDYN_REPOSITORY", REMOTE)
    defaults = {
        "repository_url": REMOTE,
        "repository_branch": "main",
        "use_repository_button": True,
        "launch_buttons": BINDER,
    }
    options = theme_options(settings, tmp_path)
    assert {name: options[name] for name in defaults} == defaults | changed


def test_launch_buttons_without_a_repository_are_not_dropped_in_silence(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("NETDYN_REPOSITORY", "")
    assert not theme_options({"launch_buttons": COLAB}, tmp_path)["launch_buttons"]
    assert "`url` under `repository`" in capsys.readouterr().out


def test_readme_example_runs_from_a_wheel_with_nowhere_to_cache(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    # A file in place of each cache folder stops even root from writing there.
    blocked = tmp_path / "netdyn/simulation/engine/__pycache__"
    blocked.touch()
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    readme = (ROOT / "README.md").read_text("utf-8")
    example = re.search(r"```python\n(.*?)```", readme, re.S)[1]
    command = [sys.executable, "-c", f"{example}print(netdyn.__file__, netdyn.pictures.__file__)"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=os.environ | folders, text=True)
    assert printed.count(str(tmp_path)) == 2
    assert (tmp_path / "netdyn_pictures/explorer/explorer.js").exists()
    assert not list(tmp_path.rglob("*.nbi"))


def allowed(name, **platform):
    """Return the versions of a package that pip may choose on a platform."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [r for r in map(Requirement, project["dependencies"]) if r.name == name]
    return SpecifierSet(
        ",".join(str(r.specifier) for r in wanted if not r.marker or r.marker.evaluate(platform))
    )


@pytest.mark.parametrize(
    ("system", "machine"), [("darwin", "x86_64"), ("darwin", "arm64"), ("linux", "x86_64")]
)
def test_only_intel_macs_keep_to_the_last_numba_with_wheels_for_them(system, machine):
    versions = allowed("numba", sys_platform=system, platform_machine=machine)
    assert "0.62.1" in versions
    assert ("0.63.0" in versions) == ((system, machine) != ("darwin", "x86_64"))


def test_citation_names_this_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert all(citation[key] == project[key] for key in ("version", "authors", "license"))


def test_nothing_needs_a_posix_name_to_be_imported():
    """Windows lacks these, so only the body of a function may use them."""
    missing = re.compile(
        r"\b(import|from) (fcntl|resource|pwd|grp|termios|pty)\b|signal\.SIG(KILL|HUP|ALRM|STOP)"
        r"|os\.(fork|geteuid|getuid|killpg|sched_\w+)"
    )
    found = []
    for path in [
        *ROOT.glob("netdyn/**/*.py"),
        *ROOT.glob("book/**/*.py"),
        *ROOT.glob("tests/**/*.py"),
    ]:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                node.body = [ast.Pass()]
            elif isinstance(node, ast.Constant):
                node.value = ""
        found += [(path.name, name[0]) for name in missing.finditer(ast.unparse(tree))]
    assert not found
