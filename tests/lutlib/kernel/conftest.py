import pytest
from support import need

from lutgen.export.sdk import write_sdk


@pytest.fixture(scope="module")
def sdk(tmp_path_factory):
    need("cc", "c++", "gfortran", "cmake", "pkg-config", "nc-config")
    folder = tmp_path_factory.mktemp("sdk") / "with a space"
    write_sdk(folder)
    return folder
