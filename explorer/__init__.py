"""The page and the command line. The `livetree` command is public; no name here is."""

__all__: list[str] = []
