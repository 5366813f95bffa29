-- Writes payroll.csv, the raw export that docs/tutorial.md starts from. It is synthetic: no row describes anyone real.
CREATE MACRO uniform(id, salt) AS (md5_number_lower(salt || id) % 1000000 + 0.5) / 1000000;
CREATE MACRO normal(id, salt) AS sqrt(-2 * ln(uniform(id, salt))) * cos(2 * pi() * uniform(id, salt || ' angle'));

COPY (
    WITH departments(name, first_id, staff, usual_pay) AS (
        VALUES ('Police', 10000, 2400, 88000),
               ('Fire', 20000, 1100, 96000),
               ('Streets and Sanitation', 30000, 700, 64000),
               ('Public Library', 40000, 320, 52000),
               ('Board of Ethics', 50000, 7, 91000),
               ('Finance', 60000, 180, 78000),
               ('Animal Care', 70000, 90, 49000),
               ('Office of the Mayor', 80000, 60, 105000)
    ),
    employees AS (
        SELECT name, id, service, usual_pay * exp(0.014 * (service - 11)) AS usual_pay
        FROM (SELECT name, usual_pay, first_id + unnest(range(staff)) AS id FROM departments),
            (SELECT 1 + floor(30 * pow(uniform(id, 'service'), 2))::INT AS service)
    ),
    jobs AS (
        SELECT id, name, usual_pay * exp(0.25 * normal(id, 'pay')) AS pay, 'Full time' AS status FROM employees
        UNION ALL
        SELECT id, 'Public Library', 9000 * exp(0.5 * normal(id, 'second pay')), 'Part time'
        FROM employees WHERE uniform(id, 'second job') < 0.05
        UNION ALL
        SELECT id, 'Finance', usual_pay * exp(0.25 * normal(id, 'new pay')), 'Full time'
        FROM employees WHERE uniform(id, 'transfer') < 0.01
    )
    SELECT id AS "Employee ID", year AS "Year", name AS "Department", status AS "Status",
        service + year - 2024 AS "Years of Service",
           CASE WHEN uniform(id, 'leave' || year) < 0.01 THEN 'N/A'
                ELSE format('${:,.2f}', pay * pow(1.03, year - 2024)) END AS "Annual Pay"
    FROM jobs JOIN (SELECT id, service FROM employees) USING (id), range(2023, 2025) AS years(year)
    ORDER BY ALL
) TO 'payroll.csv';
