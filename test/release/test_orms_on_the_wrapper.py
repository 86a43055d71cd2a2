"""Unchanged queries of Debian's GeoDjango and GeoAlchemy, on a provider and on a local copy."""

import json
import sys

import pytest

from harness.places import Place
from harness.provider import link_provider, queries_in, start_provider
from harness.server import run

DJANGO = """
import django, json, sys
from django.conf import settings
engine = "django.contrib.gis.db.backends.postgis"
settings.configure(DATABASES={"default": {"ENGINE": engine, "NAME": sys.argv[1]}})
django.setup()
from django.contrib.gis.db import models
from django.contrib.gis.db.models.functions import Distance, GeometryDistance
from django.contrib.gis.geos import Point
from django.contrib.gis.measure import D

class Place(models.Model):
    name = models.TextField()
    geog = models.PointField(geography=True)
    class Meta:
        app_label, db_table = "shop", sys.argv[2]

me = Point(*map(float, sys.argv[3:]), srid=4326)
answers = [list(found) for found in (
    Place.objects.filter(geog__dwithin=(me, 300)).order_by("id"),
    Place.objects.filter(geog__distance_lte=(me, D(m=300))).order_by("id"),
    Place.objects.annotate(distance=Distance("geog", me)).order_by("distance")[:5],
    Place.objects.order_by(GeometryDistance("geog", me))[:5],
)]
print(json.dumps([[place.id for place in found] for found in answers]))
try:
    answers[0][0].refresh_from_db()
except django.db.Error as error:
    print(error.__cause__.pgcode)
"""
SQLALCHEMY = """
import json, sys
from geoalchemy2 import Geography
from sqlalchemy import Column, Integer, Text, cast, create_engine, exc, func, select
from sqlalchemy.orm import Session, declarative_base

class Place(declarative_base()):
    __tablename__ = sys.argv[2]
    id = Column(Integer, primary_key=True)
    name = Column(Text)
    geog = Column(Geography("POINT", 4326))

me = cast(func.ST_Point(*map(float, sys.argv[3:]), 4326), Geography("POINT", 4326))
session = Session(create_engine(f"postgresql:///{sys.argv[1]}"))
answers = [session.scalars(query).all() for query in (
    select(Place).where(func.ST_DWithin(Place.geog, me, 300)).order_by(Place.id),
    select(Place).order_by(func.ST_Distance(Place.geog, me)).limit(5),
    select(Place).order_by(Place.geog.distance_centroid(me)).limit(5),
)]
print(json.dumps([[place.id for place in found] for found in answers]))
try:
    session.refresh(answers[0][0])
except exc.DBAPIError as error:
    print(error.orig.pgcode)
"""


@pytest.mark.parametrize("program", [DJANGO, SQLALCHEMY], ids=["django", "sqlalchemy"])
def test_the_answers_are_right_and_a_reload_is_refused(sandbox, server, database, program):
    places = [Place("", "", 24.93 + i % 31 / 1e3, 60.16 + i % 23 / 1e3) for i in range(700)]
    provider = start_provider(sandbox, "orm", places)
    link_provider(database, "provider", provider)
    database.execute(
        """IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO public;
           CREATE TABLE copy AS TABLE places LIMIT 700"""
    )
    heard = []
    for user in (["24.94412", "60.17123"], ["24.94634", "60.16987"]):
        offset = provider.log.stat().st_size
        remote, local = (
            run(
                [sys.executable, "-Wignore", "-c", program, database.info.dbname, table, *user],
                env=server.environment(),
            ).splitlines()
            for table in ("places", "copy")
        )
        assert remote == [*local, "55000"] and all(json.loads(local[0]))
        heard.append(queries_in(provider.log_since(offset)))
    assert heard[0] == heard[1] != []
