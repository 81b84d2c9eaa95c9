# Writes inst/AUTHORS: the authors and licence of each crate that a release bundles.

arguments <- c("metadata", "--manifest-path", "src/rust/Cargo.toml", "--locked")
metadata <- system2("cargo", c(arguments, "--format-version", "1"), stdout = TRUE)
crates <- jsonlite::fromJSON(metadata)$packages
crates <- crates[!is.na(crates$source), ]
credit <- function(authors, name) {
  authors <- trimws(sub("<.*", "", authors))
  if (length(authors) == 0) paste("the", name, "developers") else toString(authors)
}
lines <- paste0(
  crates$name, " ", crates$version, " (", crates$license, "): ",
  unlist(Map(credit, crates$authors, crates$name))
)
writeLines(
  c("A pairblock release bundles these Rust crates, with their licence files.", "", lines),
  "inst/AUTHORS",
  useBytes = TRUE
)
