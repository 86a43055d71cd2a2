"""The time that each native client takes to pick an answer, over the time to parse the reply."""

import json
import random

import native_clients
from timing import print_header, print_row

USERS = {"among the places": [24.944, 60.171], "on another continent": [139.7, 35.7]}


def reply_to(query):
    chance = random.Random(0)
    features = [
        {
            "type": "Feature",
            "geometry": {
                "type": "Point",
                "coordinates": [
                    round(chance.uniform(24.93, 24.97), 7),
                    round(chance.uniform(60.16, 60.18), 7),
                ],
            },
            "properties": {"id": number, "name": f"Place {number}"},
        }
        for number in range(2000)
    ]
    return json.dumps({"query": query, "features": features}, separators=(",", ":"))


def native_table():
    print_header(
        "Client", "User", "Parsing, ms", "`accept`, less parsing", "`near`", "Both (target 3)"
    )
    for kind in native_clients.NATIVE:
        with native_clients.built(kind) as client:
            for user, position in USERS.items():
                search = {"position": position, "k": 10}
                ((result,),) = client.run([{"finder": {}, "searches": [search]}])
                search |= {"reply": reply_to(result["query"]), "rounds": 200}
                ((result,),) = client.run([{"finder": {}, "searches": [search]}])
                parse, accept, near = result["seconds"]
                ratios = [each / parse for each in (accept - parse, near, accept - parse + near)]
                print_row(kind.__name__, user, *(f"{x:.2f}" for x in (1000 * parse, *ratios)))
