test_that("the core's regressors are those of model.matrix()", {
  d <- coffee_design()
  profiles <- as.data.frame(d)[c(TRUE, FALSE), names(coffee)]
  profiles$price <- as.numeric(as.vector(profiles$price))
  for (coding in list(c("effects", "contr.sum"), c("dummy", "contr.treatment"))) {
    contrasts <- list(brand = coding[2], size = coding[2])
    expected <- stats::model.matrix(~ price + brand + size, profiles, contrasts)[, -1]
    model <- bind_model(pair_model(coding = coding[1], numeric = "price"), d$attributes)
    expect_equal(regressors(model, new_profiles(d$first)), expected, ignore_attr = TRUE)
  }
})
