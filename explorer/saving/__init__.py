"""The saved-project file. docs/projects.md defines it; what version 1 wrote must always open."""

from explorer.saving.project_file import SUFFIX, is_project, read_project, write_project

__all__ = ["SUFFIX", "is_project", "read_project", "write_project"]
