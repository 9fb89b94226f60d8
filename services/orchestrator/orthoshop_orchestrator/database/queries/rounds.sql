SELECT round, study, state, trials, notes FROM studies WHERE parent = $study ORDER BY round
