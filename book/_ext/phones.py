"""On a narrow screen, show the narrow form of each figure, which ``pictures.show`` stores too."""

import base64
import hashlib
import json
from pathlib import Path
from typing import Any

from docutils import nodes


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    narrow: dict[str, bytes] = {}  # Those of the page that is being read, by alternative text.

    def gather(app: Any, page: str, source: list[str]) -> None:
        narrow.clear()
        if Path(app.env.doc2path(page)).suffix == ".ipynb":
            for cell in json.loads(source[0])["cells"]:
                for data in (output.get("metadata", {}) for output in cell.get("outputs", [])):
                    if "phone" in data:
                        narrow[data["image/png"]["alt"]] = base64.b64decode(data["phone"])

    def offer(app: Any, tree: Any) -> None:
        folder, up = Path(app.outdir) / "_images", "../" * app.env.docname.count("/")
        for image in list(tree.findall(nodes.image)):
            if png := narrow.get(image.get("alt")):
                name = f"{hashlib.sha256(png).hexdigest()}.png"
                folder.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(png)
                source = (
                    f'<source media="screen and (max-width: 560px)" srcset="{up}_images/{name}">'
                )
                html = f"<picture>{source}", "</picture>"
                before, after = (nodes.raw("", part, format="html") for part in html)
                image.parent.replace(image, [before, image, after])

    # After the chapters have run, and after their pictures have been described.
    app.connect("source-read", gather, priority=900)
    app.connect("doctree-read", offer, priority=900)
    return {"parallel_read_safe": False}
