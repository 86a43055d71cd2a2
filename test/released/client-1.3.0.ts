// A program for version 1.3.0 of the npm package. It must keep compiling and running.
import {
  load,
  type Finder,
  type LoadOptions,
  type Place,
  type RedactedTrack,
  type Track,
  type Wanted,
} from "nvdd";

const options: LoadOptions = { getRandomValues: (bytes: Uint8Array) => bytes.fill(7) };
const nvdd = await load(options);
const here = [24.944, 60.171];

const ride: Track = {
  type: "LineString",
  coordinates: [0, 1, 2, 3].map((step) => [24.944 + step / 50, 60.171, 5, 100 * step]),
};
const shown: RedactedTrack = nvdd.redact(ride, nvdd.cell(here, { slack: 250 }));

const cafe = { geometry: { type: "Point", coordinates: [24.944, 60.172] }, properties: {} };
const wanted: Wanted = { k: 1, match: { kind: "cafe" } };
const own = nvdd.finder({ fetch: () => [cafe], maxDegrees: 30 });
const any: Finder = own;
const [{ place, distance }] = await own.near(here, wanted);
const found: Place = place;

console.log(
  shown.coordinates[0].map((fix) => fix[3]).join(),
  Math.round(distance),
  found === cafe,
  any.zone?.type,
  nvdd.conceal(here, { r: 300 }).type,
);
