"""Draw the README's picture, which is the still of the opening page's live figure."""

from pathlib import Path

from netdyn_pictures.live_figure import stills

if __name__ == "__main__":
    (Path(__file__).parents[1] / "_static" / "staircase.png").write_bytes(stills.staircase())
