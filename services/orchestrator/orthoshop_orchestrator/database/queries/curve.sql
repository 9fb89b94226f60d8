SELECT evaluations, cpu_seconds, wall_seconds, value AS makespan, value
FROM (
    SELECT generate_subscripts(curve, 1) AS place, unnest(curve, recursive := true)
    FROM trials
    WHERE study = $study AND trial = $trial
)
ORDER BY place
