# Other packages' objects as the sheet that their users would save, with what only the object knows.

# `NULL` if `x` is none of them.
object_sheet <- function(x, kind) {
  idefix_fields <- c("BestDesign", "Blocks", "design")
  reader <- if (inherits(x, "cedes")) {
    cedes_sheet
  } else if (inherits(x, "spdesign")) {
    spdesign_sheet
  } else if (is.data.frame(x) && is.data.frame(attr(x, "profiles"))) {
    cbctools_sheet
  } else if (has_paircomp(x)) {
    paircomp_sheet
  } else if (inherits(x, "projoint_data")) {
    projoint_sheet
  } else if (all(is.list(x), !is.data.frame(x), any(idefix_fields %in% names(x)))) {
    idefix_sheet
  }
  if (!is.null(reader)) {
    failed <- function(cause) {
      abort("design", "Cannot take in this ", class(x)[1], ". ", conditionMessage(cause))
    }
    tryCatch(reader(x, function(table) frame_sheet(table, kind, "`x`")), error = failed)
  }
}

cedes_sheet <- function(x, as_sheet) {
  as_sheet(do.call(rbind, unname(x$alternatives)))
}

idefix_sheet <- function(x, as_sheet) {
  x <- x[["BestDesign"]] %||% x
  blocks <- x[["Blocks"]] %||% list(x[["design"]])
  as_sheet(cbind(do.call(rbind, blocks), block = rep(seq_along(blocks), vapply(blocks, nrow, 0L))))
}

# The stored profiles hold the labels even if the design is coded.
cbctools_sheet <- function(x, as_sheet) {
  profiles <- attr(x, "profiles")
  own <- c("profileID", "blockID", "respID", "qID", "altID", "obsID", "choice", "prob")
  levels <- as.list(profiles)[setdiff(names(profiles), own)]
  table <- new_table(
    as.list(x)[intersect(own, names(x))],
    lapply(levels, `[`, match(x$profileID, profiles$profileID))
  )
  c(as_sheet(table), list(priors = attr(x, "priors")))
}

# projoint's table holds codes such as "att1:level2", and its labels stand beside it.
projoint_sheet <- function(x, as_sheet) {
  table <- as.list(x$data)
  for (labels in split(as.data.frame(x$labels), x$labels$attribute_id)) {
    at <- match(labels$attribute_id[1], names(table))
    table[[at]] <- factor(as.vector(table[[at]]), labels$level_id, labels$level)
    names(table)[at] <- labels$attribute[1]
  }
  as_sheet(new_table(table))
}

# spdesign spreads a dummy-coded attribute over a column for each level but the first.
spdesign_sheet <- function(x, as_sheet) {
  table <- as.list(x$design)
  table <- table[!grepl("I(", names(table), fixed = TRUE)]
  terms <- tryCatch(
    utility_terms(stats::setNames(unlist(x$utility), names(x$utility))),
    pairblock_error = function(cause) NULL
  )
  for (side in names(terms)) {
    for (term in Filter(function(term) term$kind == "dummy", terms[[side]])) {
      at <- match(
        tolower(paste0(side, "_", term$factors[[1]]$name, seq_along(term$levels)[-1])),
        tolower(names(table))
      )
      if (anyNA(at)) next
      table[[at[1]]] <- term$levels[1 + Reduce(`+`, Map(`*`, table[at], seq_along(at)))]
      names(table)[at[1]] <- sub("2$", "", names(table)[at[1]])
      table[at[-1]] <- NULL
    }
  }
  c(as_sheet(new_table(table)), list(utilities = function() spdesign_utilities(x)))
}

# psychotools numbers a pair's columns as "1:2", with 1 where the first was preferred.
paircomp_sheet <- function(x, as_sheet) {
  parts <- if (is.data.frame(x)) as.list(x) else list(answers = x)
  is_paired <- vapply(parts, inherits, NA, "paircomp")
  own <- parts[[which.max(is_paired)]]
  if (sum(is_paired) > 1) {
    inform(
      "columns", "Read ", quoted(names(parts)[is_paired][1]), " and not ",
      quoted(names(parts)[is_paired][-1]), "."
    )
  }
  answers <- matrix_columns(unclass(own))
  sides <- matrix(attr(own, "labels")[as.integer(unlist(strsplit(names(answers), ":")))], 2)
  names(answers) <- paste(sides[1, ], sides[2, ], sep = ":")
  c(as_sheet(new_table(answers, parts[!is_paired])), list(codes = c("1", "-1", ties = "0")))
}

has_paircomp <- function(x) {
  any(vapply(if (is.data.frame(x)) x else list(x), inherits, NA, "paircomp"))
}
