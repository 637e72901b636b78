import pytest

from tests.readers.forms import Folder, content


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def clean(folder):
    return content(folder.load())
