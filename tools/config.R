# Run by configure: finds a Rust toolchain that is new enough, and writes src/Makevars.

requirements <- read.dcf("DESCRIPTION", "SystemRequirements")
oldest_rust <- sub(".*rustc >= ([0-9.]+).*", "\\1", requirements)
is_windows <- .Platform$OS.type == "windows"

getting_rust <- paste0(
  "pairblock needs cargo and rustc ", oldest_rust, " or newer to install.\n",
  "Get them from https://rustup.rs, or run `rustup update` if you have rustup."
)

give_up <- function(problem, remedy = getting_rust) {
  message("\n", problem, "\n", remedy, "\nThen restart R and install pairblock again.\n")
  quit(status = 1)
}

# Logs the tool's version, as CRAN asks, and returns its path.
find_tool <- function(name) {
  home <- Sys.getenv(if (is_windows) "USERPROFILE" else "HOME")
  paths <- Sys.which(c(name, file.path(home, ".cargo", "bin", name)))
  path <- paths[nzchar(paths)][1]
  if (is.na(path)) give_up(paste(name, "was not found."))
  banner <- tryCatch(system2(path, "--version", stdout = TRUE)[1], condition = function(...) "")
  version <- regmatches(banner, regexpr("[0-9]+\\.[0-9]+\\.[0-9]+", banner))
  if (length(version) == 0) give_up(paste(name, "was found, but does not run."))
  if (package_version(version) < oldest_rust) give_up(paste(banner, "is too old."))
  message("Using ", banner)
  # Only the folder is resolved: rustup tells its tools apart by the name of the link.
  file.path(normalizePath(dirname(path), winslash = "/"), basename(path))
}

cargo <- find_tool("cargo")
windows_target <- if (R.version$arch == "aarch64") "aarch64-%s-gnullvm" else "x86_64-%s-gnu"
is_linux <- Sys.info()[["sysname"]] == "Linux"
# With this, make's vignettes and its second R take the core that cargo's tests have compiled.
is_test_build <- Sys.getenv("PAIRBLOCK_TEST_BUILD") == "true"
settings <- c(
  CARGO = cargo,
  DROP_UNUSED = if (is_linux) "-Wl,--gc-sections,--exclude-libs,ALL" else "",
  PROFILE = if (is_test_build) "test" else "release",
  PROFILE_DIR = if (is_test_build) "debug" else "release",
  RUSTC = find_tool("rustc"),
  TARGET_DIR = Sys.getenv("CARGO_TARGET_DIR", "$(CURDIR)/rust/target"),
  TARGET = sprintf(windows_target, "pc-windows")
)

# rustup installs Rust for Microsoft's linker, and R links with GNU's.
check_target <- function(rustc, target) {
  asked <- c("--print", "target-libdir", "--target", target)
  folder <- suppressWarnings(system2(rustc, asked, stdout = TRUE))[1]
  if (length(list.files(folder, "^libstd-")) == 0) {
    give_up(
      paste0("Rust lacks the target ", target, ", which R needs on Windows."),
      paste0("Run `rustup target add ", target, "` in a terminal.")
    )
  }
}

if (is_windows) check_target(settings[["RUSTC"]], settings[["TARGET"]])
makevars <- if (is_windows) "src/Makevars.win" else "src/Makevars"
text <- readLines(paste0(makevars, ".in"))
for (name in names(settings)) {
  text <- gsub(paste0("@", name, "@"), settings[[name]], text, fixed = TRUE)
}
connection <- file(makevars, "wb")
writeLines(text, connection)
close(connection)
