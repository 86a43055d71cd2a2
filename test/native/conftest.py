"""Each client is built once, when a test first needs it."""

from contextlib import ExitStack
from functools import cache

import native_clients
import pytest


@pytest.fixture(scope="session")
def client_of():
    with ExitStack() as folders:
        yield cache(lambda kind: folders.enter_context(native_clients.built(kind)))


@pytest.fixture(scope="session")
def npm(client_of):
    return client_of(native_clients.Npm)


@pytest.fixture(params=native_clients.NATIVE, ids=lambda kind: kind.name)
def client(request, client_of):
    return client_of(request.param)
