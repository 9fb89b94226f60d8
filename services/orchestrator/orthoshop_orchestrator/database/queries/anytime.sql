-- The mean of each run's best objective so far, at 41 times that are the same for all instances.
-- They are evenly spaced on a logarithmic axis, and span a factor of 1,000 up to the longest trial.
WITH ended AS NOT MATERIALIZED (
    SELECT run, position, curve, wall_seconds FROM trials WHERE study = $study AND failure IS NULL
),
stepped AS (
    SELECT
        run, position, longest,
        [point.value FOR point IN curve] AS value,
        list_sort([
            least(greatest(ceil(40 + 40 / 3 * log10(greatest(point.wall_seconds / longest, 1e-9))), 0), 40)::INTEGER
            FOR point IN curve
        ]) AS steps
    FROM ended, (SELECT max(wall_seconds) AS longest FROM ended)
),
held AS (
    SELECT run, position, longest, value, unnest(range(step, coalesce(next_step, 41))) AS step
    FROM (
        SELECT run, position, longest, unnest(value) AS value, unnest(steps) AS step, unnest(steps[2:]) AS next_step
        FROM stepped
    )
),
summary AS (
    SELECT run, position, longest, step, count(*) AS trials, avg(value) AS value
    FROM held
    GROUP BY ALL
)
SELECT instance, run, longest * 10 ^ ((step - 40) * 3 / 40) AS seconds, value AS makespan, value
FROM summary JOIN instances USING (position)
WHERE study = $study
-- Until every trial has a first result, the mean would speak for the quick ones only.
QUALIFY trials = max(trials) OVER (PARTITION BY run, position)
ORDER BY position, run, step
