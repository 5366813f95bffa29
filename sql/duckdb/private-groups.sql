-- Groups whose keys are private too. It needs each person in one group, and keys that compare exactly.
-- Both the filter and the order matter: a withheld group's key, or the engine's own order, would give rows away.
SELECT region, quartiles
FROM (SELECT region, dp_quantiles(income, 'quartiles', 1.0, 'lower=0') AS quartiles FROM people GROUP BY region)
WHERE quartiles IS NOT NULL
ORDER BY region;
