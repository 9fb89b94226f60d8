-- Times `sign`, a smaller objective is better.
WITH goal AS (
    SELECT CASE WHEN (definition ->> 'goal') = 'max' AND (definition ->> 'algorithm') IS NULL THEN -1 ELSE 1 END AS sign
    FROM studies
    WHERE study = $study
)
SELECT instance, job_of[-1] + 1 AS jobs, len(job_of) AS operations, best_known, best_found, best_trial,
    json_array_length(shop, '$.machines') AS machines
FROM instances
LEFT JOIN (
    SELECT
        position,
        arg_min(value, sign * value) AS best_found,
        arg_min(trial, (sign * value, makespan, trial)) AS best_trial
    FROM trials, goal
    WHERE study = $study AND value IS NOT NULL
    GROUP BY position
) USING (position)
WHERE study = $study
ORDER BY position
