import pytest

from hullwave.io.meshes import read_mesh
from hullwave.solver.notices import InputError


@pytest.fixture
def load(tmp_path):
    """Save text or bytes under a name, and read it as a mesh."""

    def save_and_read(name, content, format=None):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_mesh(tmp_path / name, format)

    return save_and_read


@pytest.fixture
def refusal(load):
    """The message for a file that must be refused, which always names the file."""

    def message(name, content, format=None):
        with pytest.raises(InputError, match=name) as caught:
            load(name, content, format)
        return str(caught.value)

    return message
