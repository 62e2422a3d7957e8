# What the comparisons with other tools share.

# A model that is collected unloads its library, even from under a copy read from the same file.
loaded_models <- new.env()

#' @param program character. The path of a Stan program.
#' @return stanmodel.
compile_stan <- function(program) {
  message("compiling ", basename(program))
  # Debian's BH package leaves the headers to the system.
  boost <- if (!nzchar(system.file("include", "boost", package = "BH"))) "/usr/include"
  loaded_models[[program]] <- rstan::stan_model(program, boost_lib = boost)
}

#' @inheritParams compile_stan
#' @return stanmodel.
compile_cached <- function(program) {
  cache <- tools::R_user_dir("manychain", "cache")
  dir.create(cache, recursive = TRUE, showWarnings = FALSE)
  saved <- file.path(cache, paste0("rstan-", utils::packageVersion("rstan"), "-", tools::md5sum(program), ".rds"))
  if (!file.exists(saved)) {
    loaded_models[[saved]] <- compile_stan(program)
    saveRDS(loaded_models[[saved]], saved)
  }
  if (is.null(loaded_models[[saved]])) loaded_models[[saved]] <- readRDS(saved)
  loaded_models[[saved]]
}

#' @param package character. The folder of a Go command.
#' @return character. The path of the built program.
build_go <- function(package) {
  binary <- tempfile()
  if (system2("go", c("build", "-C", shQuote(package), "-o", shQuote(binary))) != 0) {
    stop("the Go program did not build", call. = FALSE)
  }
  binary
}

#' @param work expression.
#' @return numeric. Its CPU seconds, those of other processes included.
cpu_seconds <- function(work) sum(system.time(work)[c("user.self", "sys.self", "user.child", "sys.child")])

#' Runs 4 chains of 1,000 warm-up steps and 1,000 draws.
#' @param model stanmodel.
#' @param data list.
#' @param metric character. "diag_e" or "dense_e".
#' @param seed integer.
#' @return numeric. The seconds that Stan counts for warm-up and sampling, and the least bulk or tail ESS for each.
score_stan <- function(model, data, metric, seed) {
  fit <- suppressWarnings(rstan::sampling(
    model, data,
    chains = 4, cores = 1, warmup = 1000, iter = 2000, seed = seed, refresh = 0, control = list(metric = metric)
  ))
  kept <- as.array(fit)
  kept <- kept[, , dimnames(kept)[[3]] != "lp__"]
  ess <- suppressWarnings(c(apply(kept, 3, posterior::ess_bulk), apply(kept, 3, posterior::ess_tail)))
  seconds <- sum(rstan::get_elapsed_time(fit))
  c(seconds = seconds, rate = min(ess) / seconds)
}

#' @param binary character. A program that prints manychain's summary as CSV.
#' @param arguments character.
#' @return numeric. The CPU seconds of the whole process on one core, and the least bulk or tail ESS for each.
score_command <- function(binary, arguments) {
  seconds <- cpu_seconds(output <- system2(binary, arguments, stdout = TRUE, stderr = FALSE, env = "GOMAXPROCS=1"))
  summary <- utils::read.csv(text = output)
  summary <- summary[summary[[1]] != "lp__", ]
  c(seconds = seconds, rate = min(summary$ess_bulk, summary$ess_tail) / seconds)
}
