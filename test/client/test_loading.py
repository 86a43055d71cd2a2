"""The packed package under each bundler, and its types."""

import pytest

from harness.server import PROJECT, run

BUNDLES = (
    "unbundled viteDev viteBuild webpack esbuildModule esbuildIife esbuildCommonJs strictPolicy"
)
TYPED = """
    import { load, ogcFeatures, type Place, type Shape } from "nvdd";
    const nvdd = await load();
    const place = { id: 7, geometry: { type: "Point" as const, coordinates: [1, 2] } };
    const finder = nvdd.finder({ fetch: async (_: Shape) => ({ features: [place] }) });
    export const id: number = (await finder.near([1, 2], { k: 1 }))[0].place.id;
    // @ts-expect-error: an app's own type is kept
    (await finder.near([1, 2], { k: 1 }))[0].place.name;
    const served = nvdd.finder({ fetch: ogcFeatures("https://example.org") });
    const [found] = await served.near([1, 2], { r: 1, match: { kind: "atm" } });
    export const name: string = found.place.properties.name;
    export const point: Place = found.place;
    const own = nvdd.finder({ url: "https://example.org", previous: served.zone });
    await own.near([1, 2], { k: 1, where: (each) => each.properties.open });
    await finder.near([1, 2], { k: 1, where: (each) => each.id > 3 });
    // @ts-expect-error: the test is given the app's own type
    await finder.near([1, 2], { k: 1, where: (each) => each.name });
    nvdd.finder({ url: "https://example.org", model: "II", n: 5 });
    export const picked: number = nvdd.refine([1, 2], [place], { k: 1 })[0].place.id;
    // @ts-expect-error: r is needed
    nvdd.conceal([1, 2], {});"""
WITH_FETCH = """
    const parsed = nvdd.finder({ fetch: async () => (await fetch("")).json() });
    const raw = nvdd.finder({ fetch: (_, { bbox, signal }) => fetch(`/${bbox}`, { signal }) });
    for (const own of [parsed, raw]) {
      (await own.near([1, 2], { k: 1, signal: AbortSignal.timeout(9) }))[0].place.properties.name;
    }"""


@pytest.mark.parametrize("bundle", BUNDLES.split())
def test_it_loads_with_no_set_up(node, bundle):
    print(node("bundles.js", None, bundle))


@pytest.mark.parametrize(
    "source, options",
    [
        (TYPED, ["--lib", "es2022"]),
        (TYPED + WITH_FETCH, ["--lib", "es2022,dom"]),
        (
            TYPED + WITH_FETCH,
            ["--lib", "es2022", "--types", "node", "--typeRoots", PROJECT / "node_modules/@types"],
        ),
    ],
    ids=["bare", "browser", "node"],
)
def test_its_types_hold_for_an_app(app, source, options):
    (app / "typed.ts").write_text(source)
    common = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"]
    run([PROJECT / "node_modules/.bin/tsc", *common, *options, "typed.ts"], cwd=app)
