-- One row for each quantile. The aggregate is called once, so this costs epsilon 1.
SELECT unnest(report.quantiles) AS quantile, unnest(report.estimates) AS estimate
FROM (SELECT dp_quantiles_report(income, 'deciles', 1.0, 'lower=0') AS report FROM people);
