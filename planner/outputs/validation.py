"""Write the model beside the log."""

from os import PathLike
from pathlib import Path

from planner.model.validation import Validation
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.tables import write_deployment
from planner.study import Study


def save_validation(study: Study, result: Validation, out: str | PathLike[str]) -> Path:
    """Write validation.json, today.csv and the page to a folder, whole or not at all. Returns the page's path."""
    with write_folder(Path(out), "validate") as draft:
        write_json(draft / "validation.json", result)
        write_deployment(result.deployment, study, draft / "today.csv")
    return Path(out, "index.html")
