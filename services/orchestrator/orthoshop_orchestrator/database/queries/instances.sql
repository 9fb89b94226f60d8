SELECT instance, job_of[-1] + 1 AS jobs, len(job_of) AS operations, best_known, best_found, best_trial,
    json_array_length(shop, '$.machines') AS machines
FROM instances
LEFT JOIN (
    SELECT
        position,
        min(makespan) AS best_found,
        arg_min(trial, (makespan, trial)) AS best_trial
    FROM trials
    WHERE study = $study AND makespan IS NOT NULL
    GROUP BY position
) USING (position)
WHERE study = $study
ORDER BY position
