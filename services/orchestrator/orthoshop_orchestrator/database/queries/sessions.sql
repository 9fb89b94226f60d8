SELECT strftime(started, '%Y-%m-%dT%H:%M:%SZ') AS started, engine, cores, host, platform, processor, versions
FROM sessions
WHERE study = $study
ORDER BY sessions.started
