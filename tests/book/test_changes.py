"""A chapter stays true when a reader changes a number in an open cell, and runs on from there."""

import nbformat
import pytest

import folds
import navigation
import netdyn
from netdyn_pictures import guards, prose

CHAPTERS = {path.stem: path for path in navigation.notebooks()}
NOTE_OPENING, NOTE_CLOSING = guards.NOTE.split("{expectation}")


def code_of(chapter):
    cells = nbformat.read(CHAPTERS[chapter], 4).cells
    return [cell for cell in cells if cell.cell_type == "code"]


def is_open(cell):
    return not folds.HIDING_CODE & set(cell.metadata.get("tags", []))


def changed(chapter, old, new):
    """Return the chapter's code, with a change in the first open cell that has the old text."""
    cells = code_of(chapter)
    cell = next(cell for cell in cells if is_open(cell) and old in cell.source)
    cell.source = cell.source.replace(old, new, 1)
    return [cell.source for cell in cells]


def up_to(sources, first_line):
    """Return the cells up to and including the first that begins with this line."""
    last = next(i for i, source in enumerate(sources) if source.startswith(first_line))
    return sources[: last + 1]


class Reader:
    """Runs cells as a reader's kernel does, and keeps the Markdown that they show."""

    def __init__(self):
        self.names, self.texts = {}, []

    def display(self, bundle, **options):
        self.texts.append(bundle.get("text/markdown", ""))

    def run(self, *sources):
        for source in sources:
            exec(source, self.names)

    def caption(self, number):
        (caption,) = (text for text in self.texts if text.startswith(f"**Figure {number}.**"))
        return caption

    def notes(self):
        return [text for text in self.texts if text.startswith(NOTE_OPENING)]


@pytest.fixture
def reader(monkeypatch):
    reader = Reader()
    monkeypatch.delenv("NETDYN_STRICT", raising=False)
    monkeypatch.setattr(prose, "display", reader.display)
    return reader


def test_a_caption_names_the_changed_setting(reader):
    reader.run(*up_to(changed("early", "delta=0.5", "delta=-0.5"), "# Figure 1"))
    assert r"\Delta = -0.5" in reader.caption(1)
    assert not reader.notes()


def test_other_settings_are_not_called_the_papers(reader):
    sources = changed("intermediate", "two_populations()", "two_populations(kappa_b=40)")
    reader.run(*up_to(sources, "# Figure 1"))
    assert r"the paper's settings (but $\kappa_b = 40$)" in reader.caption(1)


def test_folded_cells_follow_a_changed_list(reader):
    reader.run(*up_to(changed("three-regimes", "2, 5, 10, 100", "5, 50"), "# Figure 2"))
    assert r"\sigma = 50" in reader.caption(2)


def test_a_conclusion_that_fails_leaves_a_note_and_the_run_goes_on(reader):
    reader.run(*up_to(changed("model", "kappa_b=10", "kappa_b=20"), "# Solution to exercise 1"))
    assert any("ratios within a tenth of 1, 5 and 3" in note for note in reader.notes())
    assert reader.texts[-1].startswith("The largest degree is")


def test_a_time_step_that_is_rewritten_in_a_new_cell_is_the_one_that_runs(reader):
    imports, *rest = (cell.source for cell in code_of("intermediate"))
    step, runner = (source for source in rest if source.count("@numba.njit"))
    reader.run(imports, step, runner)

    # In exercise 2 the introverts make no cross links, and the predicted ratio is 2.
    reader.run(step.replace("random.random() < share_a:  # create", "False:  # create"))
    runs = reader.names["simulate_alone"](0, 10, times=[300], seeds=range(8))
    assert netdyn.summarize(runs).theta.item() == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_no_saved_output_holds_a_note(chapter):
    outputs = [output for cell in code_of(chapter) for output in cell.outputs]
    texts = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    assert not [text for text in texts if NOTE_CLOSING in text]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_no_cell_can_stop_a_readers_run_with_an_assertion(chapter):
    lines = [line.strip() for cell in code_of(chapter) for line in cell.source.splitlines()]
    stopping = [line for line in lines if line.startswith("assert ") or ".testing." in line]
    assert not stopping, "Use guards.expect, which leaves the reader a note."
