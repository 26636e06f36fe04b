"""The styles and scripts. Each page has its own inside it, so a class that joins at once makes one request a phone."""

import base64
import hashlib
from pathlib import Path

from markupsafe import Markup


def _files(ending: str) -> dict[str, Markup]:
    found = sorted((Path(__file__).parent / "static").glob(f"*.{ending}"))
    return {file.stem: Markup(file.read_text(encoding="utf-8")) for file in found}


STYLES, SCRIPTS = _files("css"), _files("js")
# For the Content-Security-Policy, which lets no other script run.
SCRIPT_HASHES = " ".join(
    f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'" for script in SCRIPTS.values()
)
