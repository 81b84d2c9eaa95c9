tastes <- pair_model(
  numeric = "price", coding = "dummy", neither = TRUE,
  priors = list(price = -0.7, brand = c(0, 0.6), size = c(0, 0.3, 0.5), neither = -2),
  taste_sd = list(brand = c(0, 1.5))
)
d <- pair_design(coffee, 4, 4, model = tastes, effort = 0.01)
answers <- simulate(d, seed = 1, n_respondents = 400)
fit <- fit_pairs(d, answers)
long <- choice_data(d, answers)
nodes <- seq(-6, 6, 0.4)
weights <- dnorm(nodes) / sum(dnorm(nodes))

# Each respondent's likelihood at each node, for a function that gives the node's coefficients.
at_nodes <- function(coefficients, likelihoods = own_likelihoods) {
  sapply(nodes, function(z) likelihoods(coefficients(z)))
}
own_likelihoods <- plain_likelihoods(long)
normal_brand <- function(b) function(z) b[1:5] + c(0, b[6] * z, 0, 0, 0)

test_that("a mixed fit is the maximum of the likelihood by quadrature", {
  loss <- function(b) -sum(log(at_nodes(normal_brand(b)) %*% weights))
  best <- optim(coef(fit), loss, method = "BFGS", hessian = TRUE)
  expect_named(coef(fit), c(colnames(plain_regressors(long)), "sd.brand_named"))
  expect_lt(abs(logLik(fit) + best$value), 0.5)
  expect_equal(coef(fit), best$par, tolerance = 0.01)
  expect_equal(sqrt(diag(vcov(fit))), sqrt(diag(solve(best$hessian))), tolerance = 0.02)
})

test_that("a lognormal coefficient is reported by its own mean and standard deviation", {
  truth <- list(price = -0.7, neither = -2)
  varied <- simulate(d, 1, 2, truth, n_respondents = 400, taste_sd = list(price = 0.3))
  lognormal <- fit_pairs(d, varied, random = c(price = "lognormal"))
  b <- coef(lognormal)
  variance <- log(1 + (b[["sd.price"]] / b[["price"]])^2)
  coefficients <- function(z) c(b[["price"]] * exp(sqrt(variance) * z - variance / 2), b[2:5])
  likelihoods <- at_nodes(coefficients, plain_likelihoods(choice_data(d, varied)))
  expect_lt(abs(logLik(lognormal) - sum(log(likelihoods %*% weights))), 0.5)
})

test_that("a respondent's part-worths are the means given their answers", {
  b <- coef(fit)
  likelihoods <- at_nodes(normal_brand(b))
  means <- b[[2]] + b[[6]] * likelihoods %*% (weights * nodes) / likelihoods %*% weights
  expect_equal(respondent_partworths(fit)$brand_named, c(means), tolerance = 0.01)
})

test_that("shares are averaged over tastes", {
  b <- coef(fit)
  market <- data.frame(price = 2, brand = c("named", "own"), size = "S")
  share <- sum(weights * plogis(b[[2]] + b[[6]] * nodes))
  expect_equal(unname(predict(fit, market, "share")), c(share, 1 - share), tolerance = 0.002)
})

test_that("the D-error and the planned errors come from the panel's information", {
  # Each block has 81 patterns of answers, which are written out as 81 respondents.
  patterns <- as.matrix(expand.grid(rep(list(1:3), 4)))
  b <- c(-0.7, 0.6, 0.3, 0.5, -2, 1.5)
  informations <- lapply(1:4, function(block) {
    likelihoods <- plain_likelihoods(choice_data(d, data.frame(
      id = rep(1:81, each = 4), block = block, question = 1:4, choice = c(t(patterns))
    )))
    chances <- function(b) c(at_nodes(normal_brand(b), likelihoods) %*% weights)
    crossprod(plain_slopes(chances, b) / sqrt(chances(b)))
  })
  covariance <- solve(Reduce(`+`, informations))
  expect_equal(d_error(d), det(covariance)^(1 / 6), tolerance = 0.02, ignore_attr = TRUE)
  planned <- design_power(d, n_respondents = 400)
  expect_equal(planned$std_error, sqrt(diag(covariance) / 100), tolerance = 0.02)
})

test_that("threads do not change a fit", {
  withr::local_options(pairblock.threads = 1)
  expect_identical(coef(fit_pairs(d, answers)), coef(fit))
})

test_that("a mixed pilot brings its tastes, which a stored design keeps", {
  model <- pair_model(priors = fit)
  next_design <- pair_design(coffee, 4, 3, model = model, effort = 0.002)
  file <- write_design(next_design, withr::local_tempfile(fileext = ".json"))
  planned <- design_power(read_design(file), n_respondents = 100)
  expect_equal(planned$effect, unname(coef(fit)))
})

test_that("a plain logit of varied tastes says that its errors are too small", {
  # It takes more than four answers each for a respondent's taste to show.
  longer <- pair_design(coffee, 12, model = tastes, effort = 0.001)
  pooled <- fit_pairs(longer, simulate(longer, seed = 1, n_respondents = 200), random = FALSE)
  expect_output(print(summary(pooled, cluster = FALSE)), "Errors clustered by respondent are up to")
  plain <- update(fit, random = FALSE)
  expect_equal(anova(plain, fit)$Chisq[2], 2 * c(logLik(fit) - logLik(plain)))
})

test_that("a normal price has no mean willingness to pay", {
  varied <- simulate(d, seed = 2, n_respondents = 400, taste_sd = list(price = 0.5))
  worth <- willingness_to_pay(fit_pairs(d, varied, random = "price"))
  expect_true(all(is.na(worth$estimate)))
  expect_false(anyNA(worth$median))
})

test_that("mlogit finds the same tastes, and its fit serves as a pilot", {
  skip_if_not_installed("mlogit")
  coded <- choice_data(d, answers, coding = "dummy")
  peer <- mlogit::mlogit(
    choice ~ price + brand_named + size_M + size_L + neither | 0,
    dfidx::dfidx(coded, idx = list(c("chid", "id"), "alt"), choice = "choice"),
    rpar = c(brand_named = "n"), panel = TRUE, R = 200, halton = NA
  )
  expect_equal(abs(c(coef(peer))), abs(coef(fit)), tolerance = 0.02)
  model <- pair_model(numeric = "price", coding = "dummy", neither = TRUE, priors = peer)
  expect_equal(abs(design_power(d, model = model)$effect), abs(unname(c(coef(peer)))))
})

test_that("logitr's fit serves as a pilot, with its correlations", {
  skip_if_not_installed("logitr")
  coded <- choice_data(d, answers[answers$id <= 100, ], coding = "dummy", syntactic = TRUE)
  peer <- suppressMessages(logitr::logitr(
    coded, "choice", "chid", c("price", "brand_named", "size_M", "size_L", "neither"),
    randPars = c(brand_named = "n", neither = "n"), panelID = "id", correlation = TRUE,
    numDraws = 30, numCores = 1
  ))
  model <- pair_model(numeric = "price", coding = "dummy", neither = TRUE, priors = peer, sd = 0)
  root <- replace(matrix(0, 2, 2), c(1, 2, 4), coef(peer)[6:8])
  tastes <- as_pair_design(d, model = model)$model$taste_sd
  expect_equal(unname(tastes[c(2, 5), c(2, 5)]), crossprod(root))
})

test_that("correlated tastes are the maximum of the likelihood by quadrature", {
  covariance <- matrix(0, 5, 5)
  covariance[c(2, 5), c(2, 5)] <- c(2.25, 1.2, 1.2, 1.8)
  varied <- simulate(d, seed = 3, n_respondents = 300, taste_sd = covariance)
  fit <- fit_pairs(d, varied, random = c("brand", "neither"), correlated = TRUE)
  likelihoods <- plain_likelihoods(choice_data(d, varied))
  grid <- expand.grid(first = seq(-4.5, 4.5, 0.75), second = seq(-4.5, 4.5, 0.75))
  shares <- proportions(dnorm(grid$first) * dnorm(grid$second))
  each <- function(b) {
    neither <- b[7] * (b[8] * grid$first + sqrt(1 - b[8]^2) * grid$second)
    at <- function(brand, neither) likelihoods(b[1:5] + c(0, brand, 0, 0, neither))
    log(drop(mapply(at, b[6] * grid$first, neither) %*% shares))
  }
  expect_lt(abs(logLik(fit) - sum(each(coef(fit)))), 0.5)
  scores <- plain_slopes(each, coef(fit))
  expect_lt(max(abs(vcov(fit) %*% colSums(scores)) / sqrt(diag(vcov(fit)))), 0.15)
  expect_equal(sqrt(diag(vcov(fit))), sqrt(diag(solve(crossprod(scores)))),
    tolerance = 0.1, ignore_attr = TRUE
  )
})

test_that("a block with too many patterns to list is scored on a sample, within its stated error", {
  model <- pair_model(priors = c(0.5, -0.3), taste_sd = c(1, 0))
  kinds <- rbind(c(1, 1), c(1, -1))
  long_block <- as_pair_design(kinds[rep(1:2, 12), ], 24, model = model)
  # Only the number of wins in each kind of question matters, so here they can be listed.
  chances <- function(b) {
    wins <- function(z, sign) dbinom(0:12, 12, plogis(2 * (b[1] + b[3] * z + sign * b[2])))
    c(sapply(nodes, function(z) outer(wins(z, 1), wins(z, -1))) %*% weights)
  }
  nodes <- seq(-6, 6, 0.05)
  weights <- proportions(dnorm(nodes))
  b <- c(0.5, -0.3, 1)
  exact <- det(crossprod(plain_slopes(chances, b) / sqrt(chances(b))))^(-1 / 3)
  expect_message(error <- d_error(long_block), "sample of patterns")
  expect_equal(c(error), exact, tolerance = 0.02)
})

test_that("a fit past a limit is refused before it starts", {
  wide <- pair_design(32, 64)
  few <- simulate(wide, 1, 1, numeric(32), 5, "choice")
  expect_refusal(fit_pairs(wide, few, random = names(wide$attributes)), "limit", "30 coefficients")
  expect_refusal(fit_pairs(d, answers, classes = 21), "limit", "20 latent classes")
})

test_that("the default fit keeps the correlations of the design's model", {
  few <- answers[answers$id <= 60, ]
  default <- function(...) {
    model <- pair_model(numeric = "price", neither = TRUE, ...)
    grep("^cor", names(coef(suppressWarnings(fit_pairs(d, few, model = model)))), value = TRUE)
  }
  expect_identical(default(taste_sd = list(size = c(0, 0, 1))), "cor.size_S:size_M")
  expect_identical(default(taste_sd = tcrossprod(c(0, 1, 0, 0, 1))), "cor.brand:neither")
})
