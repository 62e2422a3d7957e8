# What the comparisons with other tools share.

# A model that is collected unloads its library, even from under a copy read from the same file.
loaded_models <- new.env()

#' @param program character. The path of a Stan program.
#' @return stanmodel.
compile_cached <- function(program) {
  cache <- tools::R_user_dir("manychain", "cache")
  dir.create(cache, recursive = TRUE, showWarnings = FALSE)
  saved <- file.path(cache, paste0("rstan-", utils::packageVersion("rstan"), "-", tools::md5sum(program), ".rds"))
  if (!file.exists(saved)) {
    message("compiling ", basename(program))
    # Debian's BH package leaves the headers to the system.
    boost <- if (!nzchar(system.file("include", "boost", package = "BH"))) "/usr/include"
    loaded_models[[saved]] <- rstan::stan_model(program, boost_lib = boost)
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
