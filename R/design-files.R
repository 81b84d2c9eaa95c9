#' Save and read designs
#'
#' A `.json` file holds the whole design, and reading it gives back an identical design. A `.csv`
#' file holds the long table of [as.data.frame.pair_design()], so it lacks the model, the
#' restrictions and the order of the levels. To restore that order, give `attributes` when you read
#' the file. In a CSV file, a label that a spreadsheet would run as a formula gets a leading
#' apostrophe, which is removed when the file is read. If writing fails, an existing file is left
#' intact.
#'
#' `read_design()` reads any table that [as_pair_design()] takes, including Ngene's `.ngd` files and
#' Sawtooth's CSV files. A text file may be separated by commas, semicolons, tabs or vertical bars,
#' and may be in a zip archive. It may have any line ending, stray spaces, blank rows and a title
#' above the header. Excel workbooks need the readxl package.
#'
#' @section The JSON format:
#' The file holds one object with `format` (`"pairblock-design"`), `version` (5) and `design`. The
#' design has `attributes` (each a `name` and its `levels`), `method`, `criterion`, `seed`,
#' `restrictions`, `unrestricted_value`, `shuffle`, `model`, `source`, `holdouts` and `curvature`,
#' as in [pair_design()]. It also has `blocks`, which holds a list of pairs for each block, and each
#' pair has the level numbers `first` and `second`. A rule is saved as its table of allowed levels,
#' so reading a file runs no code. Files of earlier versions lack the newer parts, which get their
#' default values. Later releases read every earlier version.
#'
#' @param d A design from [pair_design()].
#' @param file A file name. For writing it ends in `.csv` or `.json`.
#' @param overwrite Whether to replace any file of that name. By default a file is replaced only if
#'   it can be made again: a design or questionnaire of the same format. It is kept if it holds
#'   other recorded orders, a column that the new table lacks, or anything else, such as answers.
#' @inheritParams as_pair_design
#'
#' @return `write_design()` returns `file` invisibly, and `read_design()` a `pair_design`.
#' @seealso [write_questionnaire()] for files that respondents or survey platforms read.
#' @examples
#' d <- pair_design(list(price = c("low", "high"), size = c("S", "M", "L")), 3, n_blocks = 2)
#' file <- tempfile(fileext = ".json")
#' write_design(d, file)
#' identical(read_design(file), d)
#' @export
write_design <- function(d, file, overwrite = FALSE) {
  d <- check_design(d)
  check_required("file")
  advice <- " For other formats see `write_questionnaire()`."
  if (file_format(file, c(csv = "csv", json = "json"), advice) == "csv") {
    lines <- csv_lines(alternatives_table(d))
    check_replaceable(file, overwrite, csv_loss(lines[1]))
    inform_of_csv_losses(d)
    write_text(lines, file, mark_encoding = TRUE)
  } else {
    check_replaceable(file, overwrite, function(file) design_loss(read_json_design(file), d))
    stored <- unclass(d)
    stored[c("model", "source", "holdouts")] <- list(
      if (!is.null(d$model)) saved_model(d$model), saved_source(d$source),
      saved_holdouts(d$holdouts)
    )
    write_text(unwrap(rs_to_json(for_rust(d, stored = stored))), file)
  }
}

# Recorded orders decode answers only together with their own pairs.
design_loss <- function(saved, d) {
  decoding <- function(d) list(d$source$orders, d$first, d$second, d$block_sizes)
  if (!is.null(saved$source$orders) && !identical(decoding(saved), decoding(d))) {
    "the recorded orders of questions, which are needed to read the answers"
  }
}

inform_of_csv_losses <- function(d) {
  lost <- names(Filter(length, unclass(d)[c("model", "source", "holdouts")]))
  if (length(lost) > 0) {
    inform("csv", "A CSV file does not keep the design's ", listed(lost), "; JSON does.")
  }
  shown <- lapply(as.list(alternatives_table(d))[names(d$attributes)], as.vector)
  is_reordered <- !mapply(identical, lapply(shown, found_levels), d$attributes)
  if (any(is_reordered)) {
    inform(
      "level_order", "A CSV file does not keep the order of the levels of ",
      quoted(names(shown)[is_reordered]),
      ", which sets the signs of their effects. Read it back with `attributes`, or save as JSON."
    )
  }
}

read_json_design <- function(file) {
  bytes <- read_bytes(file)
  in_context("file", paste0("Cannot read ", quoted(basename(file)), "."), {
    parts <- unwrap(rs_from_json(decoded(bytes)))
    if (!is.null(parts$model)) parts$model <- restored_model(parts$model, parts$attributes)
    rebuilt(unclass(do.call(new_pair_design, parts)))
  })
}
