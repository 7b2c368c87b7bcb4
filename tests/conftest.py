import pytest


@pytest.fixture(autouse=True, scope="module")
def module_block_cache(tmp_path_factory):
    """For what a module's fixtures start, which would find earlier runs in the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LIVETREE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def own_block_cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("LIVETREE_CACHE", str(folder))
    return folder


@pytest.fixture
def saved(tmp_path):
    """Writes a file and gives its path. In text, a slash is a new line."""

    def save(content, name="input"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        is_text = isinstance(content, str)
        path.write_bytes(content.replace("/", "\n").encode() if is_text else content)
        return path

    return save
