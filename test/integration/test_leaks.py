"""Roundabout ways in which a position or an answer could reach a provider, or a message."""

import re

import psycopg
import pytest
from providers import HERE, LAT, LON, shows_position, watched

from harness.provider import queries_in
from harness.server import one

ME = f"{HERE}::geometry"


def test_a_map_that_a_function_takes_from_a_provider_is_refused(provider, trusted):
    trusted.execute(
        """CREATE FUNCTION far() RETURNS SETOF lonlat STABLE LANGUAGE sql AS 'TABLE lonlat';
           CREATE VIEW map AS SELECT geom::geometry(Point, 4326) FROM far()"""
    )
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.WrongObjectType, match="foreign table"):
        trusted.execute(f"SELECT nvdd_cell_in({ME}, 'map')")
    assert provider.log_since(offset) == ""


def test_code_that_a_plan_does_not_show_runs_alike_for_all_cells(provider, trusted):
    trusted.execute(
        f"""
        CREATE TABLE cells AS SELECT id, ST_Expand(ST_Translate({ME}, 2 * id - 2, 0), 1)
            ::geometry(Polygon, 4326) AS cell FROM generate_series(1, 3) AS id;
        CREATE FUNCTION is_listed(wanted int) RETURNS boolean STABLE LANGUAGE plpgsql
            AS 'BEGIN RETURN EXISTS (
                SELECT FROM (TABLE places LIMIT 9) AS p WHERE id = wanted); END';
        CREATE VIEW map AS SELECT cell FROM cells WHERE is_listed(id);
        SET plan_cache_mode = force_custom_plan; SELECT FROM places LIMIT 1"""
    )
    query = f"SELECT ST_X(ST_Centroid(nvdd_cell_in(ST_Translate({ME}, {{}}, 0), 'map')))"
    (here, log), (there, other_log) = (watched(provider, trusted, query.format(x)) for x in (0, 2))
    assert (here, there) == ([(pytest.approx(LON),)], [(pytest.approx(LON + 2),)])
    assert log == other_log and queries_in(log) and not shows_position(log)


@pytest.mark.parametrize("srid", [4720, 3460, 3832])
@pytest.mark.parametrize("lon", [179.9, -179.9])
def test_a_cell_across_the_antimeridian_is_carried_into_another_system(database, srid, lon):
    database.execute(
        """CREATE TABLE two AS SELECT ST_Point(x, -17, 4326)
            FROM unnest('{179.9,-179.9}'::float8[]) x;
           CREATE TABLE map AS SELECT * FROM nvdd_partition('two', 2)"""
    )
    assert one(
        database,
        f"""SELECT ST_IsValid(zone) AND ST_Covers(zone, me)
            FROM ST_Transform(ST_Point({lon}, -17, 4326), {srid}) AS me,
                 nvdd_cell_in(me, 'map') AS zone""",
    )


def test_an_error_of_postgis_loses_its_numbers(database):
    """A stand-in for GEOS's errors, which hold a coordinate."""
    database.execute(
        f"""
        ALTER FUNCTION ST_Transform(geometry, int) RENAME TO set_aside;
        CREATE FUNCTION ST_Transform(geometry, int) RETURNS geometry LANGUAGE plpgsql AS $$ BEGIN
            RAISE internal_error USING MESSAGE = 'srid=3067: side conflict at -{LON} {LAT}e-05',
                                       HINT = 'near 60';
        END $$;
        CREATE TABLE map AS SELECT ST_MakeEnvelope(0, 0, 1, 1, 3067)"""
    )
    with pytest.raises(psycopg.InternalError) as error:
        database.execute(f"SELECT nvdd_cell_in({ME}, 'map')")
    assert error.value.diag.message_primary == "srid=3067: side conflict at ? ?"
    assert not re.search(r"\d", error.value.diag.message_hint)
