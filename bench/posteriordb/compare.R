# Compares manychain's effective draws a second with Stan's on five posteriordb models, on one core.
#
#   Rscript bench/posteriordb/compare.R DATA_FOLDER [REPEATS]
#
# DATA_FOLDER holds NAME.json for each program stan/NAME.stan: the data of posteriordb's
# eight_schools, arK, low_dim_gauss_mix, garch (as garch11.json) and kidiq. It needs go, rstan and
# posterior. Compiled Stan models are kept in R's user cache folder.
#
# Both sides run 4 chains of 1,000 warm-up steps and 1,000 draws at a target acceptance of 0.8, once
# for each seed from 1 to REPEATS. A run's score is its least bulk or tail ESS over the variables,
# divided by CPU seconds. Ours are those of the whole process, diagnostics included; Stan's are its
# own count for warm-up and sampling alone. The ratio is of medians, against Stan's better metric.
# Stan differentiates automatically and starts where it likes; our gradients are written by hand.

chains <- 4
draws <- 1000

#' @param path character. A JSON object of numbers and flat arrays of numbers.
#' @return list of numeric vectors, by key.
read_data <- function(path) {
  text <- paste(readLines(path, warn = FALSE), collapse = "")
  fields <- regmatches(text, gregexpr('"\\w+"\\s*:\\s*(\\[[^][]*\\]|[^,}]+)', text))[[1]]
  values <- lapply(strsplit(gsub("^[^:]*:|[][]", "", fields), ","), as.numeric)
  stats::setNames(values, sub('^"(\\w+)".*', "\\1", fields))
}

#' @param model stanmodel.
#' @param data list.
#' @param metric character. "diag_e" or "dense_e".
#' @param seed integer.
#' @return numeric. Effective draws a second.
score_stan <- function(model, data, metric, seed) {
  fit <- suppressWarnings(rstan::sampling(
    model, data,
    chains = chains, cores = 1, warmup = 1000, iter = 1000 + draws, seed = seed, refresh = 0,
    control = list(metric = metric)
  ))
  kept <- as.array(fit)
  kept <- kept[, , dimnames(kept)[[3]] != "lp__"]
  ess <- suppressWarnings(c(apply(kept, 3, posterior::ess_bulk), apply(kept, 3, posterior::ess_tail)))
  min(ess) / sum(rstan::get_elapsed_time(fit))
}

#' @param binary character. The built Go program.
#' @param name character.
#' @param path character. The model's data.
#' @param seed integer.
#' @return numeric. Effective draws a second.
score_ours <- function(binary, name, path, seed) {
  arguments <- c("-workers", 1, "-acceptance", 0.8, "-draws", draws, "-seed", seed, "-format", "csv", name, shQuote(path))
  spent <- system.time(output <- system2(binary, arguments, stdout = TRUE, env = "GOMAXPROCS=1"))
  summary <- utils::read.csv(text = output)
  summary <- summary[summary[[1]] != "lp__", ]
  min(summary$ess_bulk, summary$ess_tail) / (spent[["user.child"]] + spent[["sys.child"]])
}

#' @param program character. The path of a Stan program.
#' @param folder character.
#' @param binary character.
#' @param repeats integer.
#' @return data.frame of one row.
compare <- function(program, folder, binary, repeats) {
  name <- tools::file_path_sans_ext(basename(program))
  path <- file.path(folder, paste0(name, ".json"))
  data <- read_data(path)
  model <- compile_cached(program)
  scores <- sapply(seq_len(repeats), function(seed) {
    c(score_ours(binary, name, path, seed), score_stan(model, data, "diag_e", seed), score_stan(model, data, "dense_e", seed))
  })
  middle <- apply(scores, 1, stats::median)
  spread <- sprintf("%.0f (%.0f-%.0f)", middle, apply(scores, 1, min), apply(scores, 1, max))
  data.frame(
    model = name, manychain = spread[1], stan_diagonal = spread[2], stan_dense = spread[3],
    ratio = round(middle[1] / max(middle[2:3]), 1)
  )
}

arguments <- commandArgs(trailingOnly = TRUE)
repeats <- suppressWarnings(as.integer(c(arguments[-1], 5)[1]))
if (!length(arguments) %in% 1:2 || !dir.exists(arguments[1]) || !isTRUE(repeats > 0)) {
  stop("usage: Rscript compare.R DATA_FOLDER [REPEATS]", call. = FALSE)
}
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "..", "common.R"))
binary <- build_go(here)
rows <- lapply(list.files(file.path(here, "stan"), full.names = TRUE), compare, arguments[1], binary, repeats)
cat(sprintf("Effective draws a CPU second: median (range) of %d runs, with rstan %s\n", repeats, utils::packageVersion("rstan")))
options(width = 120)
print(do.call(rbind, rows), row.names = FALSE)
