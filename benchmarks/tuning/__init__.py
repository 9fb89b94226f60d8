"""`tune` beside Optuna's TPE and irace, on noisy targets of the kinds that real solvers give."""
