-- The unit tests hold the statistics; this holds the shape of the result, and its headline facts.
SELECT attack, hit_rate IS NOT NULL AS has_hit_rate, area_share IS NOT NULL AS has_area_share,
       median_error > 0 AS has_error
FROM nvdd_audit(5, 100, trials => 10, seed => 1);

SELECT median_error < 1e-7 AS alpha_is_broken
FROM nvdd_audit(6, 100, 'alpha', trials => 50, seed => 1) WHERE attack = 'incenter';

SELECT model, hit_rate, area_share < 0.05 AS in_a_sliver
FROM models, nvdd_audit(5, 100, model, trials => 200, seed => 1)
WHERE attack = 'known_radius' AND model <> 'uniform';

SELECT hit_rate, round(area_share::numeric, 6) AS area_share
FROM nvdd_audit(5, 100, iota => 300, trials => 50, seed => 1) WHERE attack = 'repeat_100';

SELECT count(*) AS rows_that_repeat
FROM (SELECT * FROM nvdd_audit(4, 1, 'II', trials => 20, seed => 9)
      INTERSECT SELECT * FROM nvdd_audit(4, 1, 'II', trials => 20, seed => 9)) AS both_runs;

SELECT count(*) AS rows_for_null FROM nvdd_audit(NULL, 1);
