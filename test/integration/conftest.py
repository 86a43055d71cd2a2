import pytest
from providers import made_up_places, start_provider

from nvdd_tools.provider import link_provider


@pytest.fixture(scope="session")
def provider(sandbox):
    return start_provider(sandbox, "provider", made_up_places())


@pytest.fixture
def trusted(database, provider):
    """A database that has the provider's tables as foreign ones."""
    link_provider(database, "provider", provider)
    database.execute(
        "IMPORT FOREIGN SCHEMA public LIMIT TO (places, lonlat, grid) "
        "FROM SERVER provider INTO public"
    )
    return database
