SELECT instance, job_of[-1] + 1 AS jobs, len(job_of) AS operations, best_known, best_found, best_trial,
    json_array_length(shop, '$.machines') AS machines
FROM instances
LEFT JOIN (
    SELECT
        position,
        min(value) AS best_found,
        arg_min(trial, (value, makespan, trial)) AS best_trial
    FROM (SELECT *, coalesce((measures ->> 'value')::DOUBLE, makespan) AS value FROM trials)
    WHERE study = $study AND len(curve) > 0
    GROUP BY position
) USING (position)
WHERE study = $study
ORDER BY position
