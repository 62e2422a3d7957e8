# Compares manychain with textbook C, JAGS, Stan, bayesm, MCMCpack and posterior, on one core.
#
#   Rscript bench/peers/compare.R [REPEATS]
#
# It needs go, cc, and the R packages rjags, rstan, bayesm, MCMCpack and posterior. Compiled Stan
# models are kept in R's user cache folder. docs/performance.md gives the method.

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "..", "common.R"))
source(file.path(here, "tools.R"))
repeats <- suppressWarnings(as.integer(c(commandArgs(trailingOnly = TRUE), 3)[1]))
if (!isTRUE(repeats > 0)) stop("usage: Rscript compare.R [REPEATS]", call. = FALSE)

manychain_binary <- build_go(file.path(here, "..", "..", "cmd", "manychain"))
c_binary <- tempfile()
stopifnot(system2("cc", c("-O3 -march=native -ffast-math", shQuote(file.path(here, "textbook.c")), "-o", c_binary, "-lm")) == 0)

#' @param model character.
#' @param settings character. NAME=VALUE for each parameter.
#' @return numeric. 500 values.
simulated <- function(model, settings) {
  as.numeric(manychain(c("simulate", model, "--n 500 --seed 1", paste("--set", settings)))[-1])
}

# `components` lists each component's variables, led by the one that orders the components.
general <- list(manychain = run_manychain, JAGS = run_jags, Stan = run_stan)
regression_prior <- c("coef.mean=0", "coef.var=10", "sigma2.shape=2", "sigma2.scale=1")
cases <- list(
  list(
    name = "ar", y = c(scale(log(datasets::lynx))), flags = "--order 2", prior = regression_prior, start = list(intercept = 0),
    variables = c("intercept", "phi[1]", "phi[2]", "sigma2"), tools = c(general, MCMCpack = run_mcmcpack)
  ),
  list(
    name = "mixture", y = simulated("mixture", c("mu=-2,2,5", "w=0.2,0.5,0.3", "sigma2=1")), flags = "--components 3",
    prior = c("mu0.mean=0", "mu0.var=10", "tau2.shape=2", "tau2.scale=1", "sigma2.shape=2", "sigma2.scale=1", "w.alpha=1"),
    start = list(mu = c(-2, 2, 6)), variables = c(sprintf("mu[%d]", 1:3), sprintf("w[%d]", 1:3), "sigma2", "mu0", "tau2"),
    components = outer(c("mu[%d]", "w[%d]"), 1:3, sprintf), tools = c(general, C = run_c, bayesm = run_bayesm)
  ),
  list(
    name = "mixar", y = simulated("mixar", c("w=0.3,0.7", "intercept=0,0", "phi=-0.6,0.2,0.8,-0.3", "sigma2=2,0.25")),
    flags = "--components 2 --order 2 --intercept=false", prior = c(regression_prior, "w.alpha=1"), start = list(phi = cbind(c(-0.3, 0.3), 0)),
    variables = c("w[1]", "w[2]", "sigma2[1]", "sigma2[2]", "phi[1,1]", "phi[1,2]", "phi[2,1]", "phi[2,2]"),
    components = outer(c("w[%d]", "sigma2[%d]", "phi[%d,1]", "phi[%d,2]"), 1:2, sprintf), tools = c(general, C = run_c)
  ),
  list(
    name = "ar1noise", y = c(scale(datasets::Nile)), start = list(beta = 0.5), variables = c("alpha", "beta", "omega2", "sigma2"),
    prior = c("alpha.mean=0", "alpha.var=10", "beta.mean=0", "beta.var=1", "x0.mean=0", "x0.var=10", outer(c("omega2", "sigma2"), c(".shape=2", ".scale=0.1"), paste0)),
    tools = c(general, C = run_c)
  )
)

#' @param draws matrix.
#' @param case list.
#' @return matrix. The case's variables, with the components of each draw in order.
without_labels <- function(draws, case) {
  draws <- draws[, intersect(case$variables, colnames(draws))]
  if (is.null(case$components)) {
    return(draws)
  }
  key <- draws[, case$components[1, ]]
  ranked <- matrix(order(row(key), key), ncol = ncol(key), byrow = TRUE)
  for (family in asplit(case$components, 1)) draws[, family] <- draws[, family][c(ranked)]
  draws
}

#' @param case list.
#' @return data.frame with a row for each tool. The last column shows that all sample the same posterior.
compare <- function(case) {
  runs <- sapply(seq_len(repeats), simplify = "array", function(seed) {
    sapply(case$tools, function(tool) {
      run <- tool(case, seed)
      draws <- without_labels(run$draws, case)
      least <- function(ess) min(apply(draws, 2, function(x) ess(matrix(x, ncol = chains))))
      c(rate = least(posterior::ess_bulk) / run$seconds, tail = least(posterior::ess_tail) / run$seconds, centre = stats::median(draws[, 2]))
    })
  })
  rates <- matrix(runs["rate", , ], length(case$tools))
  rate <- apply(rates, 1, stats::median)
  tail <- apply(matrix(runs["tail", , ], length(case$tools)), 1, stats::median)
  data.frame(
    model = case$name, tool = names(case$tools), ess_per_second = sprintf("%.0f (%.0f-%.0f)", rate, apply(rates, 1, min), apply(rates, 1, max)),
    manychain_ahead = signif(rate[1] / rate, 3), in_the_tails = signif(tail[1] / tail, 3),
    a_median = sprintf("%s %.3f", case$variables[2], runs["centre", , 1])
  )
}

#' @return data.frame. Seconds to summarise 1,000 variables of 4 chains of 1,000 draws.
compare_diagnostics <- function() {
  set.seed(1)
  draws <- posterior::as_draws_array(array(signif(replicate(4000, stats::arima.sim(list(ar = 0.5), 1000)), 6), c(1000, 4, 1000)))
  posterior::variables(draws) <- sprintf("x[%d]", 1:1000)
  file <- tempfile()
  utils::write.csv(posterior::as_draws_df(draws), file, row.names = FALSE)
  times <- replicate(repeats, {
    process <- system.time(json <- manychain(c("diagnose", file, "--format json")))[["elapsed"]]
    c(system.time(posterior::summarise_draws(draws))[["elapsed"]], seconds_of(json, "diagnostics"), process)
  })
  seconds <- apply(times, 1, stats::median)
  data.frame(
    tool = c("posterior, in memory", "manychain, in memory", "manychain, the whole process from CSV"),
    seconds = signif(seconds, 3), times_faster = signif(seconds[1] / seconds, 3)
  )
}

options(width = 120, scipen = 10)
cat(sprintf("Median (range) of %d runs, with rstan %s and JAGS %s\n", repeats, utils::packageVersion("rstan"), rjags::jags.version()))
print(do.call(rbind, lapply(cases, compare)), row.names = FALSE)
print(compare_diagnostics(), row.names = FALSE)
