-- The quartiles of each run's best objective so far, at 41 budgets that are evenly spaced on a
-- logarithmic axis. A trial that has ended keeps its last value.
WITH curves AS NOT MATERIALIZED (
    SELECT
        run, position,
        [point.value FOR point IN curve] AS value,
        [
            greatest(
                CASE $axis::VARCHAR
                    WHEN 'evaluations' THEN point.evaluations
                    WHEN 'cpu_seconds' THEN point.cpu_seconds
                    WHEN 'wall_seconds' THEN point.wall_seconds
                    ELSE error('the axis must be evaluations, cpu_seconds or wall_seconds.')
                END,
                1e-6
            )
            FOR point IN curve
        ] AS spent
    FROM trials
    WHERE study = $study
),
axes AS (
    SELECT position, min(list_min(spent)) AS low, greatest(ln(max(list_max(spent)) / low), 1e-9) / 40 AS stride
    FROM curves
    GROUP BY position
),
stepped AS (
    SELECT run, position, value, list_sort([ceil(ln(x / low) / stride - 1e-6)::INTEGER FOR x IN spent]) AS steps
    FROM curves JOIN axes USING (position)
),
held AS (
    SELECT run, position, value, unnest(range(step, coalesce(next_step, 41))) AS step
    FROM (SELECT run, position, unnest(value) AS value, unnest(steps) AS step, unnest(steps[2:]) AS next_step FROM stepped)
),
-- quantile_cont would hold every value in memory. Counting and sorting can spill to the disk.
ranked AS (
    SELECT
        run, position, step, value,
        sum(count(*)) OVER (same ROWS UNBOUNDED PRECEDING)::BIGINT AS up_to,
        sum(count(*)) OVER (same ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)::BIGINT AS trials,
        count(*) AS ties
    FROM held
    GROUP BY run, position, step, value
    WINDOW same AS (PARTITION BY run, position, step ORDER BY value)
),
-- A quartile is the mean over a stretch of ranks that is one long.
summary AS (
    SELECT
        run, position, step, trials,
        sum(value * greatest(least(up_to, (trials - 1) * 0.25 + 1) - greatest(up_to - ties, (trials - 1) * 0.25), 0)::DOUBLE) AS lower,
        sum(value * greatest(least(up_to, (trials - 1) * 0.5 + 1) - greatest(up_to - ties, (trials - 1) * 0.5), 0)::DOUBLE) AS median,
        sum(value * greatest(least(up_to, (trials - 1) * 0.75 + 1) - greatest(up_to - ties, (trials - 1) * 0.75), 0)::DOUBLE) AS upper
    FROM ranked
    GROUP BY ALL
)
SELECT
    instance, run, role,
    low * exp(stride * step) AS budget,
    lower AS lower,
    median AS median,
    upper AS upper,
    trials
FROM summary JOIN axes USING (position) JOIN instances USING (position) JOIN runs USING (study, run)
WHERE study = $study
-- Until every trial of a run has a first schedule, the quartiles would speak for the quick ones only.
QUALIFY trials = max(trials) OVER (PARTITION BY run, position)
ORDER BY position, run, step
