-- A public list of groups, with pure epsilon-DP. The outer join gives every group a row, so one with no people is answered too.
-- Small groups get noise rather than NULL, so give both bounds.
SELECT region, dp_median(income, 1.0, 'delta=0, lower=0, upper=200000') AS median
FROM (VALUES ('east'), ('islands'), ('north'), ('south'), ('west')) AS regions (region)
LEFT JOIN people USING (region)
GROUP BY region
ORDER BY region;
