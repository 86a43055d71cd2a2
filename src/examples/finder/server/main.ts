// Serves the page, the places and the map's tiles. It keeps no log of requests.
//
//   PORT    where to listen on 127.0.0.1. Default: 8080
//   TILES   a real source of tiles, such as https://tiles.example.org/{z}/{x}/{y}.pbf
//   CREDIT  whose places and tiles these are
//   START   longitude,latitude,zoom: where the made-up walk begins, and the map's first zoom
import { readFileSync } from "node:fs";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { createHandler } from "nvdd-server";
import pg from "pg";
import type { Settings } from "../settings.js";

const KINDS =
  "SELECT category FROM places WHERE category <> '' GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 6";
// With no real source, the map has a grid and a dot for each place.
const TILE = `
  SELECT (SELECT ST_AsMVT(lines, 'grid') FROM (
            SELECT ST_AsMVTGeom(ST_Boundary(geom), tile) AS geom
            FROM ST_SquareGrid((ST_XMax(tile) - ST_XMin(tile)) / 8, tile)) AS lines)
      || (SELECT ST_AsMVT(dots, 'places') FROM (
            SELECT ST_AsMVTGeom(ST_Transform(geog::geometry, 3857), tile) AS geom FROM places
            WHERE geog::geometry && ST_Transform(tile, 4326)
              AND abs(ST_Y(geog::geometry)) < 85 LIMIT 20000) AS dots) AS tile
  FROM ST_TileEnvelope($1, $2, $3) AS tile`;

const pool = new pg.Pool();
const places = createHandler({ pool, table: "places", columns: ["name", "category"] });
await places.check();

const { PORT = "8080", TILES, CREDIT = "", START = "0,0,14" } = process.env;
const [longitude, latitude, zoom] = START.split(",").map(Number);
const settings: Settings = {
  kinds: (await pool.query(KINDS)).rows.map(({ category }) => category),
  start: [longitude, latitude],
  zoom,
  tiles: TILES ?? "/tiles/{z}/{x}/{y}",
  credit: CREDIT,
};
const read = (name: string): Buffer => readFileSync(new URL(`public/${name}`, import.meta.url));
const files = new Map<string, [type: string, content: Buffer | string]>([
  ["/", ["text/html; charset=utf-8", read("index.html")]],
  ["/main.js", ["text/javascript", read("main.js")]],
  ["/worker.js", ["text/javascript", read("worker.js")]],
  ["/style.css", ["text/css", read("style.css")]],
  ["/settings.json", ["application/json", JSON.stringify(settings)]],
]);

function sendTile(response: ServerResponse, zxy: string[]): void {
  const headers = { "Content-Type": "application/x-protobuf", "Cache-Control": "max-age=3600" };
  pool.query(TILE, zxy).then(
    ({ rows: [{ tile }] }) => response.writeHead(200, headers).end(tile),
    () => response.writeHead(500).end(),
  );
}

const server = createServer((request, response) => {
  const path = (request.url ?? "").split("?")[0];
  const [file, tile] = [files.get(path), /^\/tiles\/(\d+)\/(\d+)\/(\d+)$/.exec(path)];
  if (path === "/places") places(request, response);
  else if (tile) sendTile(response, tile.slice(1));
  else if (file) response.writeHead(200, { "Content-Type": file[0] }).end(file[1]);
  else response.writeHead(404).end();
}).listen(Number(PORT), "127.0.0.1", () => {
  console.log(`Serving http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
