import os

import pytest

from tools import servers


@pytest.fixture(scope="module")
def postgres():
    """A server of the tests' own, which they may stop and freeze."""
    try:
        servers.Postgres.find()
    except servers.ServerError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))
    with servers.Postgres(fsync="off") as server:
        yield server
