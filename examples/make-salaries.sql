-- Writes salaries.csv: a synthetic payroll with one row for each employee. No row describes anyone real.
-- From the repository's root: dotnet run --project src/Cli -- query --file examples/make-salaries.sql
CREATE MACRO uniform(id, salt) AS (md5_number_lower(salt || id) % 1000000 + 0.5) / 1000000;
CREATE MACRO normal(id, salt) AS sqrt(-2 * ln(uniform(id, salt))) * cos(2 * pi() * uniform(id, salt || ' angle'));

COPY (
    WITH departments(department, staff, share_of_women, usual_pay, gap) AS (
        VALUES ('Health', 1300, 0.75, 82000, 0.04),
               ('Police', 1200, 0.30, 94000, 0.16),
               ('Transport', 900, 0.25, 68000, 0.00),
               ('Fire', 700, 0.15, 98000, 0.12),
               ('Libraries', 400, 0.70, 56000, -0.03),
               ('Finance', 240, 0.50, 96000, 0.20),
               ('Animal Care', 40, 0.60, 52000, 0.00),
               ('Elections', 24, 0.50, 70000, 0.05),
               ('Ethics', 5, 0.50, 105000, 0.00)
    ),
    employees AS (
        SELECT *, department || unnest(range(staff)) AS id FROM departments
    )
    SELECT department,
           if(uniform(id, 'sex') < share_of_women, 'F', 'M') AS sex,
           round(usual_pay * exp(0.25 * normal(id, 'pay')) * if(sex = 'F', 1 - gap, 1), -1)::INT AS pay
    FROM employees
    ORDER BY md5(id)
) TO 'examples/salaries.csv';
