-- A table is drawn once, and can then be read any number of times. A view would spend epsilon on every read.
-- `dpq release` also keeps count of a budget.
CREATE TABLE IF NOT EXISTS income_release AS
SELECT region, median
FROM (SELECT region, dp_median(income, 1.0, 'lower=0') AS median FROM people GROUP BY region)
WHERE median IS NOT NULL
ORDER BY region;

SELECT region, median FROM income_release ORDER BY region;
