-- Times `sign`, a smaller objective is better.
WITH goal AS (
    SELECT CASE WHEN (definition ->> 'goal') = 'max' AND (definition ->> 'algorithm') IS NULL THEN -1 ELSE 1 END AS sign
    FROM studies
    WHERE study = $study
)
SELECT
    trial,
    CASE role WHEN 'design' THEN 'design' ELSE 'confirmation' END AS phase,
    role, run, replicate, instance, seed, makespan,
    -- By how many percent it is worse than the best known value, or else than the design's best.
    100 * sign * (value - reference) / nullif(abs(reference), 0) + 0 AS gap,
    reached, evaluations, generations, cpu_seconds, wall_seconds, measures, failure, error,
    peak_mb, delay_seconds, disturbed, value
FROM (
    SELECT
        *,
        coalesce(
            best_known,
            sign * min(CASE role WHEN 'design' THEN sign * value END) OVER (PARTITION BY position)
        ) AS reference
    FROM trials JOIN runs USING (study, run) JOIN instances USING (study, position), goal
    WHERE study = $study
)
ORDER BY trial
