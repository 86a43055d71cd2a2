-- The union covers the disk, and the intersection holds the user.
SELECT count(*) AS draws,
       count(*) FILTER (WHERE ST_IsValid(space) AND ST_Covers(space, p)
                          AND ST_Distance(ST_Boundary(space), p) >= 100) AS covers,
       count(*) FILTER (WHERE ST_Covers(zone, p)) AS holds,
       count(*) FILTER (WHERE (
           SELECT count(*) = n AND bool_and(ST_Covers(ST_Buffer(center, radius * 1.002, 64), zone))
                  AND abs(ST_Area(ST_Union(ST_Buffer(center, radius, 64))) / ST_Area(space) - 1) < 0.002
           FROM nvdd_conceal_ncd(p, n, 100, seed))) AS same_disks
FROM ST_Point(385000, 6672000, 3067) AS p, generate_series(3, 32, 1) AS n, generate_series(1, 3) AS seed,
     nvdd_construct_ncd(p, n, 100, seed);

SELECT ST_AsText(p), count(*) AS rim_points,
       count(*) FILTER (WHERE ST_Covers(round.space, q) AND ST_Covers(round.zone, p::geography)) AS geography,
       count(*) FILTER (WHERE ST_IsValid(flat.space) AND ST_Covers(flat.space, q::geometry)
                          AND ST_Covers(flat.zone, p)) AS geometry,
       count(*) FILTER (WHERE EXISTS (SELECT FROM nvdd_conceal_ncd(p::geography, n, r, n)
                                      WHERE ST_DWithin(center, q, radius))) AS disks
FROM unnest(ARRAY['SRID=4326;POINT(0 0)', 'SRID=4326;POINT(180 70)']::geometry[]) AS p,
     generate_series(3, 8) AS n, unnest('{1,200000}'::float8[]) AS r,
     nvdd_construct_ncd(p, n, r, n) AS flat, nvdd_construct_ncd(p::geography, n, r, n) AS round,
     generate_series(0, 350, 10) AS bearing, ST_Project(p::geography, r, radians(bearing)) AS q
GROUP BY 1 ORDER BY 1;

SELECT nvdd_upstream_bytes(5) AS vdd, nvdd_upstream_bytes(5, ' NCD') AS ncd,
       nvdd_downstream_bytes(100) AS downstream;
