-- The quartiles of each run's best objective so far, at 41 budgets that are evenly spaced on a
-- logarithmic axis. A trial that has ended keeps its last value.
WITH points AS (
    SELECT
        trial, run, position, point.ticks,
        greatest(
            CASE $axis::VARCHAR
                WHEN 'evaluations' THEN point.evaluations
                WHEN 'cpu_seconds' THEN point.cpu_seconds
                WHEN 'wall_seconds' THEN point.wall_seconds
                ELSE error('the axis must be evaluations, cpu_seconds or wall_seconds.')
            END,
            1e-6
        ) AS spent
    FROM (SELECT trial, run, position, unnest(curve) AS point FROM trials WHERE study = $study)
),
axes AS (
    SELECT position, min(spent) AS low, greatest(ln(max(spent) / min(spent)), 1e-9) / 40 AS stride
    FROM points
    GROUP BY position
),
stepped AS (
    SELECT trial, run, position, ceil(ln(spent / low) / stride - 1e-6)::INTEGER AS step, min(ticks) AS ticks
    FROM points JOIN axes USING (position)
    GROUP BY ALL
),
held AS (
    SELECT run, position, ticks, unnest(range(step, next_step)) AS step
    FROM (
        SELECT *, lead(step, 1, 41) OVER (PARTITION BY trial ORDER BY step) AS next_step
        FROM stepped
    )
),
summary AS (
    SELECT run, position, step, count(*) AS trials, quantile_cont(ticks, [0.25, 0.5, 0.75]) AS quartiles
    FROM held
    GROUP BY ALL
)
SELECT
    instance, run, role,
    low * exp(stride * step) AS budget,
    quartiles[1] / 10 ^ decimals AS lower,
    quartiles[2] / 10 ^ decimals AS median,
    quartiles[3] / 10 ^ decimals AS upper,
    trials
FROM summary JOIN axes USING (position) JOIN instances USING (position) JOIN runs USING (study, run)
WHERE study = $study
-- Until every trial of a run has a first schedule, the quartiles would speak for the quick ones only.
QUALIFY trials = max(trials) OVER (PARTITION BY run, position)
ORDER BY position, run, step
