// How much of a cell a tile server's log leaves, for a phone with vector tiles up to zoom 14.
//
// The map is a model: it asks for the tiles that its viewport meets. The observer knows each move
// of the user to the pixel, and rules out every position that would have given another log.
import { load } from "../../build/client/dist/index.js";

const nvdd = await load();
const VIEWPORT = [390, 720];
const [CELLS, TOP_ZOOM, GRID] = [12, 14, 20];
let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const pan = () => ({ x: 800 * random() - 400, y: 800 * random() - 400 });
const SESSIONS = {
  "opens the map": () => [{}],
  "zooms in and out, between 11 and 18": () => [16, 18, 14, 13, 12, 11].map((zoom) => ({ zoom })),
  "pans once, by up to 400 pixels each way": () => [{}, pan()],
  "pans five times, and zooms out twice": () => [
    {},
    pan(),
    pan(),
    { zoom: 13 },
    pan(),
    pan(),
    { zoom: 12 },
    pan(),
  ],
};

async function logOf(position, moves, isPrivate) {
  const log = new Set();
  const record = (z, x, y) => log.add(`${z}/${x}/${y}`);
  let tile = record;
  if (isPrivate) {
    const finder = nvdd.finder({ url: "/places", margin: 60 });
    await finder.near(position, { k: 0 });
    await new Promise(
      (onLoad) => (tile = finder.tiles({ load: record, viewport: VIEWPORT, onLoad })),
    );
  }
  const centre = [
    (position[0] + 180) / 360,
    0.5 - Math.atanh(Math.sin((position[1] * Math.PI) / 180)) / (2 * Math.PI),
  ];
  let zoom = TOP_ZOOM;
  for (const move of moves) {
    zoom = move.zoom ?? zoom;
    const [pixel, z] = [1 / (512 * 2 ** zoom), Math.min(zoom, TOP_ZOOM)];
    [centre[0], centre[1]] = [centre[0] + (move.x ?? 0) * pixel, centre[1] + (move.y ?? 0) * pixel];
    const edge = (axis, side) =>
      Math.floor((centre[axis] + (side * VIEWPORT[axis] * pixel) / 2) * 2 ** z);
    for (let y = edge(1, -1); y <= edge(1, 1); ++y) {
      for (let x = edge(0, -1); x <= edge(0, 1); ++x) tile(z, x, y);
    }
  }
  return [...log];
}

async function measured(makeMoves, isPrivate) {
  state = 1;
  let [share, tiles] = [0, 0];
  for (let i = 0; i < CELLS; ++i) {
    const [[west, south], , [east, north]] = nvdd.cell([
      24.7 + 0.5 * random(),
      60.15 + 0.2 * random(),
    ]).coordinates[0];
    const [moves, usersByLog] = [makeMoves(), new Map()];
    for (let n = 0; n < GRID ** 2; ++n) {
      const [across, up] = [((n % GRID) + 0.5) / GRID, (Math.floor(n / GRID) + 0.5) / GRID];
      const log = await logOf(
        [west + across * (east - west), south + up * (north - south)],
        moves,
        isPrivate,
      );
      usersByLog.set(`${log}`, (usersByLog.get(`${log}`) ?? 0) + 1);
      tiles += log.length / GRID ** 2 / CELLS;
    }
    for (const users of usersByLog.values()) share += (users / GRID ** 2) ** 2 / CELLS;
  }
  return [`${Math.round(100 * share)}%`, tiles.toFixed(1)];
}

console.log(
  "\n| The user | Left by an open map | Its tiles | Left by `finder.tiles` | Its tiles |",
);
console.log("| --- | --- | --- | --- | --- |");
for (const [name, makeMoves] of Object.entries(SESSIONS)) {
  const figures = [...(await measured(makeMoves, false)), ...(await measured(makeMoves, true))];
  console.log(`| ${[name, ...figures].join(" | ")} |`);
}
