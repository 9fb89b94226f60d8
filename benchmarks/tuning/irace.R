# Runs irace on a target that the calling program evaluates: a line out, and its cost back.
# Arguments: a parameters file, the number of instances, the budget and the seed.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(irace))
answers <- file("stdin", open = "r")

tell <- function(word, configuration, ...) {
  values <- unlist(lapply(configuration, as.character))
  cat(word, ..., paste0(names(values), "=", values)[!is.na(values)], "\n")
  flush(stdout())
}

ask <- function(experiment, scenario) {
  tell("trial", experiment$configuration, experiment$instance, experiment$seed)
  list(cost = as.numeric(readLines(answers, n = 1)))
}

scenario <- list(
  parameters = readParameters(file = arguments[1], digits = 6),
  instances = seq_len(as.integer(arguments[2])) - 1L,
  maxExperiments = as.integer(arguments[3]),
  seed = as.integer(arguments[4]),
  targetRunner = ask, logFile = "", quiet = TRUE
)
# With its defaults irace refuses a small budget. It then gets fewer and shorter races.
shorter <- list(nbIterations = 3L, minNbSurvival = 2L, firstTest = 3L, mu = 3L)
elites <- tryCatch(irace(scenario), error = function(refusal) {
  if (!grepl("budget", conditionMessage(refusal))) stop(refusal)
  irace(c(scenario, shorter))
})
tell("best", removeConfigurationsMetaData(elites)[1, , drop = FALSE])
