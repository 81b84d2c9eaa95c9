d <- shuffle_design(quick_design(coffee, 6, 2, exclude = list(list(price = 2, size = "L"))))
answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 40)
fit <- fit_pairs(d, answers)
checked <- add_checks(d, holdouts = 1)
checked_answers <- simulate(checked, seed = 1, partworths = truth, n_respondents = 40)
free_fit <- fit_pairs(quick_design(coffee, 6, 2), answers)

version_1_database <- normalizePath(test_path("fixtures", "database-version-1.sqlite"))

# A valid call of every exported function and method.
valid_calls <- function() {
  list(
    pair_design = list(attributes = coffee, block_sizes = 6, n_blocks = 2, effort = 0.002),
    design_methods = list(attributes = 4, block_sizes = 8),
    design_catalogue = list(attributes = 3, max_block_size = 4, max_blocks = 2, effort = 0.002),
    design_limits = list(),
    pair_model = list(),
    d_error = list(d = d),
    read_study = list(x = choice_data(d, answers)),
    hadamard = list(n = 4),
    survey_progress = list(database = version_1_database),
    add_checks = list(d = d, holdouts = 1),
    check_answers = list(d = add_checks(d, repeats = 1), responses = answers),
    order_questions = list(d = d, respondents = 3),
    as_pair_design = list(x = as.data.frame(d)),
    block_design = list(x = d, block_sizes = 6, effort = 0.002),
    read_design = list(file = write_design(d, tempfile(fileext = ".csv"))),
    write_design = list(d = d, file = "out.json"),
    write_questionnaire = list(d = d, file = "out.txt"),
    profile_matrix = list(d = d, alternative = 1),
    choice_data = list(d = d, responses = answers),
    cedes_dataset = list(d = d, responses = answers),
    fit_pairs = list(d = d, responses = answers),
    design_power = list(d = d, partworths = truth),
    simulate.pair_design = list(object = d, partworths = truth),
    summary.pair_design = list(object = d),
    as.data.frame.pair_design = list(x = d),
    print.pair_design = list(x = d),
    plot.pair_design = list(x = d),
    confint.pair_fit = list(object = fit),
    summary.pair_fit = list(object = fit),
    plot.pair_fit = list(x = fit),
    predict.pair_fit = list(object = fit, newdata = as.data.frame(d)),
    willingness_to_pay = list(fit = fit_pairs(d, answers, numeric = "price"), price = "price"),
    trade_offs = list(fit = fit_pairs(d, answers, numeric = "price"), per = "price"),
    welfare = list(
      fit = fit_pairs(d, answers, numeric = "price"), before = as.data.frame(d)[1, ],
      after = as.data.frame(d)[1:2, ]
    ),
    compare_groups = list(
      fit = fit_pairs(d, cbind(answers, half = answers$id %% 4 < 2)), by = "half"
    ),
    next_pairs = list(fit = fit, block_sizes = 2, effort = 0.002),
    item_ranks = list(fit = contest_fit(random_contests(1:4, 100), penalty = "firth")),
    marginal_means = list(fit = free_fit), marginal_effects = list(fit = free_fit),
    attribute_importance = list(fit = fit), respondent_partworths = list(fit = fit),
    describe_study = list(d = d, fit = fit),
    blind_codes = list(d = d), read_answers = list(d = d, responses = answers),
    survey_backup = list(database = version_1_database, file = "copy.sqlite"),
    market_shares = list(fit = fit, profiles = as.data.frame(d)[1:2, ]),
    best_profiles = list(fit = fit, rivals = as.data.frame(d)[1, ]),
    holdout_scores = list(responses = checked_answers, fit_pairs(checked, checked_answers)),
    respondent_question = list(text = "Age?"),
    anova.pair_fit = list(object = fit), join_designs = list(d, d),
    as_cedes = list(d = d), block_matrix = list(d = d), design_efficiency = list(d = d),
    difference_matrix = list(d = d), information_matrix = list(d = d), level_pairs = list(d = d),
    pair_questionnaire = list(d = d), shuffle_design = list(d = d)
  )
}

# What went wrong, or nothing if the call gave a sound result or a refusal.
fault_in <- function(name, arguments, label) {
  describe <- function(problem) {
    paste0(if (is.character(name)) name, "(", toString(label), "): ", conditionMessage(problem))
  }
  tryCatch(
    {
      utils::capture.output(value <- value_or_refusal(do.call(name, arguments, quote = TRUE)))
      if (inherits(value, "pair_design")) {
        rated <- design_efficiency(value, model = pair_model("rating"))
        stopifnot(all.equal(rated$value, plain_values(value)))
      }
      character()
    },
    error = describe, warning = describe
  )
}

local_sandbox <- function(frame = parent.frame()) {
  withr::local_dir(withr::local_tempdir(.local_envir = frame), .local_envir = frame)
  withr::local_pdf(NULL, .local_envir = frame)
  withr::local_seed(1, .local_envir = frame)
}

some_odd_values <- function() if (is_full_run) odd_values() else sample(odd_values(), 4)

test_that("malformed arguments give a result or a pairblock_error", {
  local_sandbox()
  calls <- valid_calls()
  # A valid call of the server never returns.
  expect_identical(setdiff(getNamespaceExports("pairblock"), names(calls)), "serve_questionnaire")
  faults <- character()
  for (name in names(calls)) {
    own <- setdiff(names(formals(name)), c("...", if (grepl("pair_fit", name)) c("object", "x")))
    for (argument in own) {
      arguments <- calls[[name]]
      faults <- c(faults, fault_in(name, arguments[names(arguments) != argument], "missing"))
      for (value in some_odd_values()) {
        arguments[argument] <- list(value)
        faults <- c(faults, fault_in(name, arguments, paste(argument, "=", deparse1(value))))
      }
    }
  }
  expect_identical(faults, character())
})

modelled <- quick_design(
  coffee, 8, 2,
  rules = ~ alt1.price <= alt2.price, ordered = c(price = "decreasing", size = "increasing"),
  model = pair_model(
    numeric = "price", interactions = list(c("brand", "size")), priors = list(price = -1),
    status_quo = list(price = 2, brand = "own", size = "S")
  )
)

test_that("malformed models give a result or a pairblock_error", {
  local_sandbox()
  with_part <- function(...) d_error(d, pair_model(...))
  in_list <- function(...) with_part(priors = list(...), sd = list(...), numeric = "price")
  faults <- character()
  for (value in some_odd_values()) {
    for (argument in names(formals(pair_model))) {
      arguments <- stats::setNames(list(value), argument)
      faults <- c(faults, fault_in(with_part, arguments, paste(argument, "=", deparse1(value))))
    }
    for (name in c("price", "size")) {
      faults <- c(faults, fault_in(in_list, stats::setNames(list(value), name), deparse1(value)))
    }
    parts <- c(lapply(names(modelled$model), \(x) c("model", x)), list("model"))
    for (path in c(parts, lapply(names(modelled$restrictions), \(x) c("restrictions", x)))) {
      edited <- modelled
      edited[[path]] <- value
      faults <- c(faults, fault_in("summary.pair_design", list(edited), c(path, deparse1(value))))
    }
  }
  expect_identical(faults, character())
})

test_that("hand-edited designs give a result or a pairblock_error", {
  local_sandbox()
  calls <- Filter(function(call) length(call) > 0 && identical(call[[1]], d), valid_calls())
  nested <- function(part) lapply(names(d[[part]]), function(name) c(part, name))
  paths <- c(as.list(names(d)), nested("restrictions"), nested("shuffle"), nested("attributes"))
  faults <- character()
  for (path in paths) {
    for (value in some_odd_values()) {
      edited <- unclass(d)
      edited[[path]] <- value
      for (name in sample(names(calls), 3)) {
        arguments <- calls[[name]]
        arguments[[1]] <- structure(edited, class = "pair_design")
        faults <- c(faults, fault_in(name, arguments, paste(toString(path), deparse1(value))))
      }
    }
  }
  expect_identical(faults, character())
})

test_that("damaged tables give a result or a pairblock_error", {
  local_sandbox()
  tables <- list(as.data.frame(d), as.data.frame(d, format = "wide"), level_pairs(d), answers)
  values <- Filter(function(value) is.atomic(value) && length(value) == 1, odd_values())
  faults <- character()
  for (case in seq_len(if (is_full_run) 600 else 120)) {
    table <- tables[[case %% 4 + 1]]
    column <- sample(ncol(table), 1)
    value <- sample(values, 1)[[1]]
    table[[column]] <- switch(sample(4, 1),
      NULL,
      rep(value, nrow(table)),
      replace(as.vector(table[[column]]), sample(nrow(table), 1), if (!is.raw(value)) value else 0),
      sample(table[[column]])
    )
    label <- paste("case", case)
    faults <- c(faults, if (case %% 4 == 3) {
      fault_in("fit_pairs", list(d, table), label)
    } else {
      fault_in("as_pair_design", list(table), label)
    })
  }
  expect_identical(faults, character())
})

test_that("damaged files give a usable design or a pairblock_error", {
  local_sandbox()
  files <- c(write_design(d, "d.json"), write_design(d, "d.csv"), saved_text(ngene_lines(), ".ngd"))
  accepted <- sapply(files, function(file) {
    bytes <- readBin(file, "raw", file.size(file))
    mean(replicate(if (is_full_run) 200 else 40, read_damaged(bytes, file)))
  })
  expect_true(any(accepted > 0) && all(accepted < 0.5))
})
