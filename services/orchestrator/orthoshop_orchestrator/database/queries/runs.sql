SELECT run, role, settings FROM runs WHERE study = $study ORDER BY run
