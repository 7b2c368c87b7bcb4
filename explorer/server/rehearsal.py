"""Does a little of the usual work, so that its kernels are compiled before a user needs them.

After a first start this runs as a process of its own, at low priority. What a user is likely to
want soonest comes first.
"""

from dataclasses import replace

from engine.fitting.neighbours import neighbourhood_preservation
from engine.limits import Limits, limited_to
from engine.result import slider_stops
from explorer.server.opening_sample import opening_project, with_pictures
from explorer.state.loaded import Loaded
from explorer.state.picture import make_picture
from explorer.state.project import Project
from layouts.force_directed import draw_force
from layouts.table import LAYOUTS

#: One of each common kind of data: a table of features, sequences, images and texts.
_SAMPLES = ("digits", "flies13", "fashion", "copies")


def rehearse() -> None:
    project = opening_project()
    cache, recipe = project.cache, project.recipe(1)
    # A slider's move waits for this. The other kernels can run uncompiled on the sample.
    draw_force(with_pictures(project).result(0).tree)
    for method in "lnj", "promote", "contract":
        picture = make_picture(cache, replace(recipe, method=method))
        slider_stops(cache, method, {})
        cache.get(neighbourhood_preservation, picture.result.tree)
    for name in _SAMPLES:
        Project.of(Loaded.of_sample(name)).opened().drawn([0, 1])
    for layout in LAYOUTS:
        make_picture(cache, replace(recipe, layout=layout))


if __name__ == "__main__":
    with limited_to(Limits(has_disk_cache=False, has_all_cores=False)):
        rehearse()
