SELECT
    instance,
    job,
    row_number() OVER (PARTITION BY job ORDER BY place) - 1 AS operation,
    machine,
    start_ticks / scale AS start,
    end_ticks / scale AS "end",
    start_ticks,
    end_ticks
FROM (
    SELECT
        instance,
        10 ^ (shop ->> 'decimals')::INTEGER * coalesce((shop ->> '$.rules.parts')::DOUBLE, 1) AS scale,
        generate_subscripts(starts, 1) AS place,
        unnest(job_of) AS job,
        unnest(machines) AS machine,
        unnest(starts) AS start_ticks,
        unnest(ends) AS end_ticks
    FROM trials JOIN instances USING (study, position)
    WHERE study = $study AND trial = $trial AND len(starts) > 0
)
ORDER BY place
