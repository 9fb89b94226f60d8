SELECT evaluations, cpu_seconds, wall_seconds, ticks / 10 ^ decimals AS makespan
FROM (
    SELECT decimals, unnest(curve, recursive := true)
    FROM trials JOIN instances USING (study, position)
    WHERE study = $study AND trial = $trial
)
ORDER BY makespan DESC, evaluations
