SELECT
    instance,
    job,
    row_number() OVER (PARTITION BY job ORDER BY place) - 1 AS operation,
    machine,
    start_ticks / 10 ^ decimals AS start,
    end_ticks / 10 ^ decimals AS "end",
    start_ticks,
    end_ticks
FROM (
    SELECT
        instance,
        decimals,
        generate_subscripts(starts, 1) AS place,
        unnest(job_of) AS job,
        unnest(machines) AS machine,
        unnest(starts) AS start_ticks,
        unnest(ends) AS end_ticks
    FROM trials JOIN instances USING (study, position)
    WHERE study = $study AND trial = $trial AND len(starts) > 0
)
ORDER BY place
