# One function for each tool. Each samples a case with `chains` chains on one core, and returns
# list(seconds, draws), where draws is a matrix with named columns and one chain after another.

chains <- 4
warmup <- 1000

#' @param arguments character.
#' @return character. The lines that manychain printed.
manychain <- function(arguments) {
  system2(manychain_binary, arguments, stdout = TRUE, stderr = FALSE, env = "GOMAXPROCS=1")
}

#' @param json character. The lines of a summary.
#' @param phase character. "sampling" or "diagnostics".
#' @return numeric.
seconds_of <- function(json, phase) {
  as.numeric(gsub(".*: |,", "", grep(sprintf('^ *"%s":', phase), json, value = TRUE)))
}

#' @param case list. See `cases`.
#' @param seed integer.
#' @return list.
run_manychain <- function(case, seed) {
  data <- tempfile()
  writeLines(format(case$y, digits = 17), data)
  job <- c("run", case$name, data, case$flags, paste("--prior", case$prior), "--chains", chains, "--warmup", warmup, "--draws", 25000, "--seed", seed)
  # The timed run stores nothing, like the other tools'. The same seed then gives its draws.
  seconds <- seconds_of(manychain(c(job, "--format json")), "sampling")
  folder <- tempfile()
  manychain(c(job, "--out", folder))
  list(seconds = seconds, draws = as.matrix(utils::read.csv(text = manychain(c("export", folder)), check.names = FALSE)))
}

#' @inheritParams run_manychain
#' @return list.
run_c <- function(case, seed) {
  files <- c(tempfile(), tempfile())
  writeBin(case$y, files[1])
  seconds <- as.numeric(system2(c_binary, c(case$name, chains, warmup, 25000, seed, files), stdout = TRUE))
  values <- readBin(files[2], "double", file.size(files[2]) / 8)
  list(seconds = seconds, draws = matrix(values, ncol = length(case$variables), byrow = TRUE, dimnames = list(NULL, case$variables)))
}

#' @inheritParams run_manychain
#' @return list.
run_jags <- function(case, seed) {
  starts <- lapply(seq_len(chains), function(chain) c(case$start, .RNG.name = "base::Wichmann-Hill", .RNG.seed = chains * seed + chain))
  program <- file.path(here, "models", paste0(case$name, ".jags"))
  model <- rjags::jags.model(program, list(N = length(case$y), y = case$y), starts, chains, n.adapt = 0, quiet = TRUE)
  seconds <- system.time({
    rjags::adapt(model, 0, end.adaptation = TRUE)
    stats::update(model, warmup, progress.bar = "none")
    draws <- rjags::coda.samples(model, unique(sub("\\[.*", "", case$variables)), 5000, progress.bar = "none")
  })[["elapsed"]]
  list(seconds = seconds, draws = as.matrix(draws))
}

#' @inheritParams run_manychain
#' @return list.
run_stan <- function(case, seed) {
  model <- compile_cached(file.path(here, "models", paste0(case$name, ".stan")))
  fit <- suppressWarnings(rstan::sampling(
    model, list(N = length(case$y), y = case$y),
    chains = chains, warmup = warmup, iter = warmup + 5000, seed = seed, refresh = 0, init = function() case$start
  ))
  list(seconds = sum(rstan::get_elapsed_time(fit)), draws = as.matrix(fit))
}

#' bayesm's nearest model has a variance for each component and no hyperprior.
#' @inheritParams run_manychain
#' @return list.
run_bayesm <- function(case, seed) {
  set.seed(seed)
  seconds <- system.time(utils::capture.output(
    fits <- replicate(chains, bayesm::rnmixGibbs(list(y = cbind(case$y)), list(ncomp = 3), list(R = warmup + 5000, nprint = 0))$nmix, simplify = FALSE)
  ))[["elapsed"]]
  draws <- do.call(rbind, lapply(fits, function(fit) {
    means <- t(vapply(fit$compdraw, function(components) vapply(components, function(one) one$mu, 0), numeric(3)))
    cbind(means, unclass(fit$probdraw))[-seq_len(warmup), ]
  }))
  colnames(draws) <- case$variables[1:6]
  list(seconds = seconds, draws = draws)
}

#' MCMCpack's nearest model is a regression whose coefficients' prior is independent of sigma2.
#' @inheritParams run_manychain
#' @return list.
run_mcmcpack <- function(case, seed) {
  lags <- stats::setNames(as.data.frame(stats::embed(case$y, 3)), c("now", "one", "two"))
  loadNamespace("MCMCpack")
  seconds <- system.time(fits <- lapply(chains * seed + seq_len(chains), function(stream) {
    MCMCpack::MCMCregress(now ~ one + two, lags, burnin = warmup, mcmc = 25000, seed = stream, B0 = 0.5, c0 = 4, d0 = 2)
  }))[["elapsed"]]
  list(seconds = seconds, draws = `colnames<-`(do.call(rbind, fits), case$variables))
}
