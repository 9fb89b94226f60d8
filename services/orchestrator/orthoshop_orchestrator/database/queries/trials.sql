SELECT
    trial,
    CASE role WHEN 'design' THEN 'design' ELSE 'confirmation' END AS phase,
    role, run, replicate, instance, seed, makespan,
    -- In percent, to the objective's best known value or else to the best that the design found.
    100 * (value - reference) / nullif(reference, 0) AS gap,
    reached, evaluations, generations, cpu_seconds, wall_seconds, measures, failure, error
FROM (
    SELECT
        *,
        -- A command has no shop, and its measures are its own.
        CASE WHEN decimals IS NOT NULL THEN coalesce((measures ->> 'value')::DOUBLE, makespan) END AS value,
        coalesce(
            best_known,
            min(CASE role WHEN 'design' THEN value END) OVER (PARTITION BY position)
        ) AS reference
    FROM trials JOIN runs USING (study, run) JOIN instances USING (study, position)
    WHERE study = $study
)
ORDER BY trial
