SELECT
    trial,
    CASE role WHEN 'design' THEN 'design' ELSE 'confirmation' END AS phase,
    role, run, replicate, instance, seed, makespan,
    -- In percent, to the best known makespan or else to the best that this study's design found.
    100 * (makespan - reference) / nullif(reference, 0) AS gap,
    reached, evaluations, generations, cpu_seconds, wall_seconds, measures, failure, error
FROM (
    SELECT
        *,
        coalesce(
            best_known,
            min(CASE role WHEN 'design' THEN makespan END) OVER (PARTITION BY position)
        ) AS reference
    FROM trials JOIN runs USING (study, run) JOIN instances USING (study, position)
    WHERE study = $study
)
ORDER BY trial
