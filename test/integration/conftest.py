import pytest
from mirroring import set_up
from providers import HERE, made_up_places, start_provider
from relay import Relay

from harness.provider import DATABASE, link_provider


@pytest.fixture(scope="module")
def provider(sandbox):
    """Each file has its own, because some tests add indexes and views to it."""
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


@pytest.fixture
def relay(sandbox, provider, trusted, fresh_name):
    """Stands between `trusted` and the provider. Their connection is open, and will be kept."""
    relay = Relay(sandbox, fresh_name(), provider).put_before(trusted)
    trusted.execute("SELECT FROM places LIMIT 1")
    return relay


@pytest.fixture
def app(database, provider):
    """A database that has a mirror of the provider's places."""
    return set_up(database, provider)


@pytest.fixture(scope="module")
def own_provider(sandbox):
    return start_provider(sandbox, "mirrored", made_up_places(10))


@pytest.fixture
def changing(database, own_provider):
    """The provider has a few shapes, which the test may change through `holder`."""
    with own_provider.connect(DATABASE) as holder:
        holder.execute(
            f"""DROP TABLE places; CREATE TABLE places AS
                SELECT id::bigint, 'old' AS name, ST_Project({HERE}, 50 * id,
                    0)::geography(Geometry, 4326) AS geog
                FROM generate_series(1, 3) AS id"""
        )
        set_up(database, own_provider).execute(
            "DROP TABLE nearby; CREATE TABLE nearby (LIKE places)"
        )
        yield database, holder


@pytest.fixture(scope="session")
def pair(sandbox, server, fresh_name):
    """Connections to a database that has nvdd, and to the provider of its random tables."""
    provider = sandbox.stock_server("random-provider", enable_seqscan="off")
    with provider.create_database("provider", "postgis") as holder:
        with server.create_database(fresh_name(), "nvdd") as trusted:
            link_provider(trusted, "provider", provider)
            yield trusted, holder
