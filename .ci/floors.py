"""Print the lower bounds of pyproject.toml as exact versions, for pip's --constraint."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = (needs for name, needs in project["optional-dependencies"].items() if name != "lint")
for needs in (project["dependencies"], *extras):
    for name, version in re.findall(r"([\w-]+)>=([\d.]+)", " ".join(needs)):
        print(f"{name}=={version}")
