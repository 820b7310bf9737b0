import pytest


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file whose name says nothing of its format."""

    def write(content):
        path = tmp_path / "input"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
