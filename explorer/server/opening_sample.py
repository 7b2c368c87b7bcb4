"""The first pictures of the sample that livetree opens on, and its slider's stops, made ahead.

On a first start, compiling the code for them would take several times as long as all the rest.
"""

import json
from dataclasses import replace

from engine.methods import METHODS
from engine.result import slider_stops
from explorer.saving.pictures import picture_json, read_picture
from explorer.saving.values import Value
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from sample_data import FILES, SAMPLES

#: `scripts/make_samples.py` writes this, and a test compares it with what the code computes.
PICTURES_FILE = FILES / "opening-pictures.json"
_NAME = next(iter(SAMPLES))


def opening_project() -> Project:
    return Project.of(Loaded.of_sample(_NAME))


def pictures_text() -> str:
    project = opening_project().drawn([0, 1])
    made = {
        "pictures": [picture_json(one) for one in project.pictures if one],
        "stops": slider_stops(project.cache, project.choices.panes[1].method, {}),
    }
    return json.dumps(made, separators=(",", ":")) + "\n"


def is_opening_sample(project: Project) -> bool:
    """Tell the sample as it opens from a saved project of it, whose choices may be any."""
    return project.loaded.sample == _NAME and project.loaded.saved_trees is None


def with_pictures(project: Project) -> Project:
    """Add the pictures to the opening sample, and put the stops into its cache."""
    made, labels = json.loads(PICTURES_FILE.read_bytes()), project.dataset.matrix.labels
    if stage := METHODS[project.choices.panes[1].method].parameters[0].stops:
        project.cache.put(tuple(made["stops"]), stage)
    pictures = tuple(read_picture(Value(one), labels) for one in made["pictures"])
    return replace(project, pictures=pictures)
