# What every kind of fit holds, and how its parts are found.

# Fits that were saved before there were models hold only their contrasts.
fitted_model <- function(fit) {
  slopes <- lapply(Filter(is_slope, fit$contrasts), as.vector)
  fit$model %||% plain_model(fit$attributes, fit$response, fit$coding, slopes)
}
