# Another package's design as a long table; `NULL` if `x` is none.
peer_table <- function(x) {
  reader <- if (inherits(x, "cedes")) {
    cedes_table
  } else if (is.data.frame(x) && all(c("profileID", "qID", "altID") %in% names(x))) {
    cbc_table
  } else if (is_idefix(x)) {
    idefix_table
  }
  if (!is.null(reader)) {
    tryCatch(reader(x), error = function(cause) {
      abort("design", "Cannot take in this ", class(x)[1], ". ", conditionMessage(cause))
    })
  }
}

cedes_table <- function(x) {
  table <- do.call(rbind, unname(x$alternatives))
  keys <- list(block = table$BLOCK, question = table$QES, alternative = table$ALT)
  new_table(keys, table[-(1:3)])
}

cbc_table <- function(x) {
  keys <- c("profileID", "blockID", "respID", "qID", "altID", "obsID", "no_choice", "choice")
  profiles <- attr(x, "profiles")
  x <- new_table(as.list(x)[names(x)])
  x <- x[x$profileID != 0, ]
  # The stored profiles hold the labels even if the design is coded.
  levels <- if (is.data.frame(profiles)) {
    lapply(as.list(profiles)[names(profiles)], `[`, match(x$profileID, profiles$profileID))
  } else {
    as.list(x)
  }
  block <- x$blockID %||% x$respID %||% rep(1L, nrow(x))
  table <- new_table(
    list(block = block, question = x$qID, alternative = x$altID),
    levels[setdiff(names(levels), keys)]
  )
  if (is.null(x$blockID) || is.null(x$respID)) {
    return(table)
  }
  # A block's respondents get the same pairs, perhaps in another order; its first stands for all.
  shown <- tapply(x$profileID, list(x$respID, x$qID), function(ids) toString(sort(ids)))
  seen <- apply(shown, 1, function(pairs) toString(sort(pairs)))[as.character(x$respID)]
  if (any(seen != seen[match(block, block)])) {
    table$block <- x$respID
    return(table)
  }
  table[x$respID == x$respID[match(block, block)], ]
}

is_idefix <- function(x) {
  if (is.matrix(x)) {
    return(any(grepl("^set[0-9]+\\.alt[0-9]+$", rownames(x), useBytes = TRUE)))
  }
  is.list(x) && !is.data.frame(x) && (!is.null(x[["BestDesign"]]) || is.matrix(x[["design"]]))
}

idefix_table <- function(x) {
  if (is.list(x)) x <- x[["BestDesign"]] %||% x
  blocks <- if (is.list(x)) x[["Blocks"]] %||% list(x[["design"]]) else list(x)
  blocks <- lapply(blocks, function(rows) rows[rownames(rows) != "no.choice", , drop = FALSE])
  coded <- do.call(rbind, blocks)
  coded <- coded[, !grepl("\\.cte$", colnames(coded)), drop = FALSE]
  set <- sub("\\..*", "", rownames(coded))
  keys <- list(
    block = rep(seq_along(blocks), vapply(blocks, nrow, 0L)),
    pair = match(set, unique(set)),
    alternative = as.integer(sub(".*alt", "", rownames(coded)))
  )
  columns <- split(seq_len(ncol(coded)), idefix_attributes(colnames(coded)))
  levels <- lapply(columns, function(at) idefix_levels(coded[, at, drop = FALSE]))
  new_table(keys, stats::setNames(levels, paste0("Var", seq_along(levels))))
}

# Columns are named "Var", the attribute's number, and a level's number unless it is continuous.
# "Var111" may be level 11 of the first attribute or level 1 of the eleventh; their order tells.
idefix_attributes <- function(names) {
  owners <- integer(length(names))
  attribute <- 0
  level <- NA
  for (at in seq_along(names)) {
    level <- level + 1
    if (!identical(names[at], paste0("Var", attribute, level))) {
      attribute <- attribute + 1
      level <- c(NA, 1, 2)[match(names[at], paste0("Var", attribute, c("", 1, 2)))]
      if (is.na(level) && names[at] != paste0("Var", attribute)) {
        abort("design", "The column ", quoted(names[at]), " is not named as idefix names them.")
      }
    }
    owners[at] <- attribute
  }
  owners
}

idefix_levels <- function(coded) {
  is_effects <- any(coded == -1)
  is_coded <- all(coded %in% -1:1)
  if (ncol(coded) == 1 && !(is_coded && length(unique(coded[, 1])) == 2)) {
    return(coded[, 1])
  }
  n_levels <- ncol(coded) + 1L
  coding <- if (is_effects) "effects" else "dummy"
  contrast <- model_terms(
    plain_model(check_attributes(c(x = n_levels)), coding = coding)
  )$contrasts$x
  as_level_numbers(factor(match(row_keys(coded), row_keys(contrast)), seq_len(n_levels)))
}
