# Runs the Stan programs of this folder in manychain and in RStan, on one core.
#
#   Rscript bench/stan/compare.R [REPEATS]
#
# It needs go, rstan and posterior. The programs use the older syntax for arrays, which RStan 2.21 needs.
# docs/performance.md gives the method.

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "..", "common.R"))
repeats <- suppressWarnings(as.integer(c(commandArgs(trailingOnly = TRUE), 3)[1]))
if (!isTRUE(repeats > 0)) stop("usage: Rscript compare.R [REPEATS]", call. = FALSE)
binary <- build_go(file.path(here, "..", "..", "cmd", "manychain"))

set.seed(1)
group <- sample(50, 1000, replace = TRUE)
x <- stats::rnorm(1000)
predictors <- matrix(stats::rnorm(2000 * 10), 2000) + 0.5 * stats::rnorm(2000)
states <- cumsum(stats::runif(300) < 0.1) %% 2
cases <- list(
  hierarchical = list(N = 1000, J = 50, group = group, x = x, y = stats::rnorm(1000, stats::rnorm(50, 1, 0.5)[group] + stats::rnorm(50, 0, 0.3)[group] * x)),
  logistic = list(N = 2000, K = 10, X = predictors, y = stats::rbinom(2000, 1, stats::plogis(predictors %*% stats::rnorm(10, 0, 0.5)))),
  mixture = list(N = 500, y = stats::rnorm(500, sample(c(-4, 0, 4), 500, replace = TRUE))),
  hmm = list(N = 300, y = stats::rnorm(300, 3 * states - 1.5))
)

#' @param name character.
#' @return data.frame of one row.
compare <- function(name) {
  program <- file.path(here, paste0(name, ".stan"))
  data <- cases[[name]]
  path <- tempfile(fileext = ".R")
  rstan::stan_rdump(names(data), path, envir = list2env(data))
  compiling <- cpu_seconds(model <- compile_stan(program))
  runs <- sapply(seq_len(repeats), function(seed) {
    job <- c("run", shQuote(program), path, "--seed", seed)
    c(
      verdict = cpu_seconds(stopifnot(system2(binary, c(job, "--check"), stdout = FALSE, stderr = FALSE, env = "GOMAXPROCS=1") == 0)),
      ours = score_command(binary, c(job, "--chains 4 --draws 1000 --all --format csv")),
      diagonal = score_stan(model, data, "diag_e", seed), dense = score_stan(model, data, "dense_e", seed)
    )
  })
  middle <- apply(runs, 1, stats::median)
  rates <- middle[c("ours.rate", "diagonal.rate", "dense.rate")]
  theirs <- compiling + min(middle[c("diagonal.seconds", "dense.seconds")])
  data.frame(
    program = name, to_verdict = signif(middle["verdict"], 2), stan_to_summary = signif(theirs, 3), sooner = signif(theirs / middle["verdict"], 2),
    ess_per_second = signif(rates[1], 3), stan_diagonal = signif(rates[2], 3), stan_dense = signif(rates[3], 3), ahead = signif(rates[1] / max(rates[-1]), 2)
  )
}

options(width = 120, scipen = 10)
rows <- do.call(rbind, lapply(names(cases), compare))
cat(sprintf("CPU seconds, and effective draws for each: medians of %d runs, with rstan %s\n", repeats, utils::packageVersion("rstan")))
print(rows, row.names = FALSE)
