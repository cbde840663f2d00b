"""Builds the wheel's `nccrb` package from the checkout's generically named top level."""

import re
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FOLDERS = ("layouts", "callbacks")
# An import may be indented, as those that load matplotlib late are.
OWN_IMPORT = re.compile(rf"^( *from )(?=({'|'.join(FOLDERS)})\b)", re.MULTILINE)


class WheelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.staging = tempfile.TemporaryDirectory()
        root, package = Path(self.root), Path(self.staging.name)
        (package / "__init__.py").write_text('"""The nccrb dashboard."""\n', encoding="utf-8")
        settings = (root / "gunicorn.conf.py").read_text(encoding="utf-8")
        settings = settings.replace('"app:server"', '"nccrb.app:server"')
        (package / "production.py").write_text(settings, encoding="utf-8")
        if version == "editable":
            (package / "app.py").write_text("from app import app, main, server\n", encoding="utf-8")
            build_data["force_include_editable"] = {str(package): "nccrb"}
            return
        sources = [path for folder in FOLDERS for path in (root / folder).rglob("*.py")]
        for source in [root / "app.py", *sources]:
            target = package / source.relative_to(root)
            target.parent.mkdir(parents=True, exist_ok=True)
            text = OWN_IMPORT.sub(r"\1nccrb.", source.read_text(encoding="utf-8"))
            target.write_text(text, encoding="utf-8")
        served = {str(root / folder): f"nccrb/{folder}" for folder in ("assets", "docs")}
        build_data["force_include"] |= {str(package): "nccrb"} | served

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.staging.cleanup()
