# Compares effective draws a second on five posteriordb models, on one core: manychain with gradients
# written by hand, manychain with the Stan program, and Stan.
#
#   Rscript bench/posteriordb/compare.R DATA_FOLDER [REPEATS]
#
# DATA_FOLDER holds NAME.json for each program stan/NAME.stan: the data of posteriordb's
# eight_schools, arK, low_dim_gauss_mix, garch (as garch11.json) and kidiq. It needs go, rstan and
# posterior. Compiled Stan models are kept in R's user cache folder.
#
# All run 4 chains of 1,000 warm-up steps and 1,000 draws at a target acceptance of 0.8, once
# for each seed from 1 to REPEATS. A run's score is its least bulk or tail ESS over the variables,
# divided by CPU seconds. Ours are those of the whole process, diagnostics included; Stan's are its
# own count for warm-up and sampling alone.

#' @param path character. A JSON object of numbers and flat arrays of numbers.
#' @return list of numeric vectors, by key.
read_data <- function(path) {
  text <- paste(readLines(path, warn = FALSE), collapse = "")
  fields <- regmatches(text, gregexpr('"\\w+"\\s*:\\s*(\\[[^][]*\\]|[^,}]+)', text))[[1]]
  values <- lapply(strsplit(gsub("^[^:]*:|[][]", "", fields), ","), as.numeric)
  stats::setNames(values, sub('^"(\\w+)".*', "\\1", fields))
}

#' @param program character. The path of a Stan program.
#' @param folder character.
#' @param repeats integer.
#' @return data.frame of one row.
compare <- function(program, folder, repeats) {
  name <- tools::file_path_sans_ext(basename(program))
  path <- file.path(folder, paste0(name, ".json"))
  data <- read_data(path)
  model <- compile_cached(program)
  scores <- sapply(seq_len(repeats), function(seed) {
    rbind(
      score_command(by_hand, c("-acceptance 0.8 -draws 1000 -format csv -seed", seed, name, shQuote(path))),
      score_command(manychain, c("run", shQuote(c(program, path)), "--chains 4 --draws 1000 --target-acceptance 0.8 --all --format csv --seed", seed)),
      score_stan(model, data, "diag_e", seed), score_stan(model, data, "dense_e", seed)
    )[, "rate"]
  })
  middle <- apply(scores, 1, stats::median)
  spread <- sprintf("%.0f (%.0f-%.0f)", middle, apply(scores, 1, min), apply(scores, 1, max))
  data.frame(
    model = name, by_hand = spread[1], stan_program = spread[2], stan_diagonal = spread[3], stan_dense = spread[4]
  )
}

arguments <- commandArgs(trailingOnly = TRUE)
repeats <- suppressWarnings(as.integer(c(arguments[-1], 5)[1]))
if (!length(arguments) %in% 1:2 || !dir.exists(arguments[1]) || !isTRUE(repeats > 0)) {
  stop("usage: Rscript compare.R DATA_FOLDER [REPEATS]", call. = FALSE)
}
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "..", "common.R"))
by_hand <- build_go(here)
manychain <- build_go(file.path(here, "..", "..", "cmd", "manychain"))
rows <- lapply(list.files(file.path(here, "stan"), full.names = TRUE), compare, arguments[1], repeats)
cat(sprintf("Effective draws a CPU second: median (range) of %d runs, with rstan %s\n", repeats, utils::packageVersion("rstan")))
options(width = 140)
print(do.call(rbind, rows), row.names = FALSE)
