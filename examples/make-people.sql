-- Writes people.csv: 2,000 synthetic people. No row describes anyone real.
-- From the repository's root: dotnet run --project src/Cli -- query --file examples/make-people.sql
CREATE MACRO uniform(id, salt) AS (md5_number_lower(salt || id) % 1000000 + 0.5) / 1000000;

COPY (
    SELECT id AS person,
           CASE WHEN id % 100 = 0 THEN 'islands' ELSE ['north', 'south', 'west'][1 + floor(3 * uniform(id, 'region'))::INT] END AS region,
           18 + floor(62 * pow(uniform(id, 'age'), 1.3))::INT AS age,
           round(exp(10.5 + (CASE region WHEN 'north' THEN 0.25 WHEN 'south' THEN -0.15 ELSE 0 END)
               + 0.55 * sqrt(-2 * ln(uniform(id, 'size'))) * cos(2 * pi() * uniform(id, 'angle'))), -1)::INT AS income,
           DATE '2015-01-01' + floor(3650 * uniform(id, 'joined'))::INT AS joined
    FROM range(1, 2001) AS people(id)
    ORDER BY id
) TO 'examples/people.csv';
