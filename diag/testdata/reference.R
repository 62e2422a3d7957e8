# Writes reference.json: the figures of R's posterior and coda for the draws of reference_test.go.
#   Rscript reference.R > reference.json
suppressMessages(library(posterior))

# The Park-Miller generator is exact in doubles, so Go can make the very same draws.
chains_of <- function(count, length, rho, shape) {
  seed <- 1
  x <- matrix(0, length, count)
  for (chain in seq_len(count)) {
    state <- 0
    for (i in seq_len(length)) {
      seed <- (seed * 48271) %% 2147483647
      state <- trunc(rho * state) + seed %% 2001 - 1000
      x[i, chain] <- switch(shape,
        plain = state / 64,
        counts = max(0, state %/% 400),
        rare = as.numeric(state > 1200),
        heavy = 1024 / (state + 0.5),
        shifted = (state + 500 * (chain == 2)) / 64,
        infinite = if (i == 7) -Inf else state / 64)
    }
  }
  x
}

case <- function(count, length, rho, shape) {
  x <- chains_of(count, length, rho, shape)
  figures <- suppressWarnings(c(mean(x), sd(x), median(x), mad(x), quantile(x, c(0.025, 0.05, 0.95, 0.975)),
    mcse_mean(x), mcse_sd(x), rhat(x), ess_bulk(x), ess_tail(x)))
  if (count > 1 && length > 20 && shape != "infinite") {
    runs <- coda::mcmc.list(lapply(seq_len(count), function(chain) coda::mcmc(x[, chain])))
    figures <- c(figures, coda::gelman.diag(runs, autoburnin = FALSE)$psrf, coda::HPDinterval(coda::mcmc(c(x))),
      sapply(coda::geweke.diag(runs), `[[`, "z"))
  }
  spelled <- ifelse(is.finite(figures), sprintf("%.12g", figures), "null")
  sprintf('{"chains": %d, "length": %d, "rho": %g, "shape": "%s",\n "figures": [%s]}', count, length, rho, shape, toString(spelled))
}

cat("[", paste(c(
  case(4, 1000, 0.5, "plain"), case(3, 333, 0.75, "plain"), case(1, 501, 0.5, "plain"), case(2, 40001, 0.5, "plain"),
  case(4, 3000, 1, "plain"), case(4, 500, -0.875, "plain"), case(2, 200, -1, "plain"), case(4, 2500, 0.25, "shifted"),
  case(4, 501, 0.5, "counts"), case(4, 1000, 0.5, "rare"), case(4, 1000, 0.25, "heavy"), case(4, 100, 0.5, "infinite"),
  case(2, 4, 0, "plain"), case(3, 5, 0, "plain"), case(4, 6, 0, "plain"), case(4, 11, 0.5, "plain"),
  case(4, 12, 0.5, "plain"), case(2, 17, 0.875, "plain"), case(3, 21, 0.5, "plain"), case(200, 14, 0.5, "counts")
), collapse = ",\n"), "]\n", sep = "")
