"""Copy the figure of the three regimes from its chapter's saved outputs, for the README."""

import base64
import json
from pathlib import Path

BOOK = Path(__file__).parents[1]

if __name__ == "__main__":
    chapter = json.loads((BOOK / "model.ipynb").read_text(encoding="utf-8"))
    (png,) = (
        output["data"]["image/png"]
        for cell in chapter["cells"]
        for output in cell.get("outputs", [])
        if "shade_regimes(" in "".join(cell["source"]) and "image/png" in output.get("data", {})
    )
    (BOOK / "_static" / "regimes.png").write_bytes(base64.b64decode(png))
