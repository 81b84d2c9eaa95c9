# One study for the comparisons with logitr and support.CEs. It rests on base R alone, so that the
# results which tools/record-peers.R has kept stay those of this study.
peer_study <- function(third = NULL) {
  profiles <- expand.grid(price = 2:4, brand = c("own", "named"), size = c("S", "M", "L"))
  pairs <- data.frame(
    block = rep(1:2, each = 8), alt1 = profiles[(1:16 * 5) %% 18 + 1, ],
    alt2 = profiles[(1:16 * 7 + 4) %% 17 + 1, ]
  )
  model <- pair_model(
    numeric = "price", coding = "dummy", neither = identical(third, "neither"),
    status_quo = if (identical(third, "status_quo")) list(price = 3, brand = "own", size = "M")
  )
  d <- suppressMessages(as_pair_design(pairs, attributes = lapply(profiles, unique), model = model))
  answers <- data.frame(id = rep(1:400, each = 8), block = rep(1:2, each = 8), question = 1:8)
  shown <- pairs[rep(1:16, 200), ]
  withr::with_seed(1, .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", {
    tastes <- matrix(rnorm(800), 400)[answers$id, ] %*% rbind(c(1.2, 0.5), c(0, 0.9))
    utility <- function(price, brand, size) {
      -0.7 * price + (0.8 + tastes[, 1]) * (brand == "named") + 0.3 * (size == "M") +
        (0.5 + tastes[, 2]) * (size == "L")
    }
    utilities <- cbind(do.call(utility, unname(shown[2:4])), do.call(utility, unname(shown[5:7])))
    if (!is.null(third)) utilities <- cbind(utilities, -2)
    answers$choice <- max.col(utilities - log(rexp(length(utilities))), "first")
  })
  list(d = d, answers = transform(answers, w = 1 + answers$id %% 3))
}

peer_market <- data.frame(price = c(2, 4), brand = c("own", "named"), size = c("S", "L"))

logitr_results <- function() {
  study <- peer_study()
  long <- choice_data(study$d, study$answers, coding = "dummy", syntactic = TRUE)
  terms <- c("price", "brand_named", "size_M", "size_L")
  fit <- function(...) suppressMessages(logitr::logitr(long, "choice", "chid", ..., numCores = 1))
  mixed <- function(...) {
    fit(
      ..., randPars = c(brand_named = "n", size_L = "n"), panelID = "id", drawType = "sobol",
      numDraws = 2000
    )
  }
  kept <- function(fit) list(coefficients = c(coef(fit)), errors = sqrt(diag(vcov(fit))))
  market <- data.frame(chid = 1, price = c(2, 4), brand_named = 0:1, size_M = 0, size_L = 0:1)
  list(
    plain = kept(fit(terms)), clustered = kept(fit(terms, panelID = "id", clusterID = "id")),
    weighted = kept(fit(terms, weights = "w", clusterID = "id", robust = TRUE)),
    worths = kept(fit(terms[-1], scalePar = "price")), mixed = kept(mixed(terms)),
    correlated = kept(mixed(terms, correlation = TRUE)),
    mixed_worths = kept(mixed(terms[-1], scalePar = "price")),
    shares = predict(fit(terms), market, obsID = "chid")$predicted_prob
  )
}

peer_wide <- function(answers) {
  data.frame(
    ID = unique(answers$id), BLOCK = 1:2, q = matrix(answers$choice, ncol = 8, byrow = TRUE)
  )
}

cedes_results <- function(third) {
  study <- peer_study(third)
  cedes <- as_cedes(study$d)
  design <- support.CEs::make.design.matrix(
    cedes, identical(third, "neither"), c("brand", "size"), "price", common = attr(cedes, "common")
  )
  wide <- peer_wide(study$answers)
  dataset <- support.CEs::make.dataset(wide, design, names(wide)[-(1:2)])
  terms <- c("price", "named", "M", "L", if (!is.null(third)) "ASC")
  fit <- fit_clogit(reformulate(c(terms, "strata(STR)"), "RES"), dataset)
  worths <- support.CEs::mwtp(fit, "price", c("named", "M", "L"), method = "delta")$mwtp.table
  list(
    dataset = lapply(dataset[dataset$ID <= 2, c("ID", "QES", "ALT", "RES", terms)], as.double),
    coefficients = coef(fit), worths = unname(worths), mcfadden_r2 = support.CEs::gofm(fit)$RHO2
  )
}

peer_results <- function() {
  thirds <- list(pair = NULL, neither = "neither", status_quo = "status_quo")
  list(logitr = logitr_results(), support.CEs = lapply(thirds, cedes_results))
}
