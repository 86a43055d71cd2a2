// The parts of GeoJSON that nvdd reads and writes.

/** [longitude, latitude] in WGS 84 degrees. A height is ignored. */
export type Position = readonly number[];

export type Shape =
  | { type: "Polygon"; coordinates: number[][][] }
  | { type: "MultiPolygon"; coordinates: number[][][][] };

export interface Feature<Geometry> {
  geometry: Geometry;
}

export type PointFeature = Feature<{ type: "Point"; coordinates: Position }>;

export type Features<Member> = readonly Member[] | { features: readonly Member[] };

/** The members of a FeatureCollection, or of an array; nothing for anything else. */
export function membersOf<Member>(features: Features<Member>): readonly Member[] | undefined {
  const members: unknown = (features as { features?: unknown } | null)?.features ?? features;
  return Array.isArray(members) ? members : undefined;
}
