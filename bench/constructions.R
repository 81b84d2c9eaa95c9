# Each construction at its largest, up to 500 pairs, with as many attributes as fit up to 30.

equal <- expand.grid(size = 2:100, blocks = 1:250)
equal <- equal[order(-equal$size * equal$blocks), ]
equal <- equal[equal$size * equal$blocks <= 500, ]
classes <- c(
  Map(rep, equal$size, equal$blocks),
  list(c(rep(12, 40), 10, 9), c(rep(8, 61), 3), c(rep(8, 61), 9), rep(4:5, c(114, 5)))
)
classes <- classes[order(-vapply(classes, sum, 0))]

slowest <- NULL
for (k in c(4, 12, 30)) {
  left <- design_methods(2, 4)$method
  for (sizes in Filter(function(sizes) sum(sizes) - length(sizes) >= k, classes)) {
    methods <- design_methods(k, sizes)
    for (method in intersect(left, methods$method[methods$fits])) {
      seconds <- median_seconds(function() pair_design(k, sizes, method = method))
      slowest <- rbind(slowest, data.frame(method, k, pairs = sum(sizes), seconds))
    }
    left <- setdiff(left, methods$method[methods$fits])
  }
}
worst <- slowest[which.max(slowest$seconds), ]
show_line(
  "%d constructions timed; the slowest is method %s, with %d attributes in %d pairs: %.1f ms.",
  length(unique(slowest$method)), worst$method, worst$k, worst$pairs, 1000 * worst$seconds
)
widths <- c(60, 120, 248)
time_for <- function(k) 1000 * median_seconds(function() pair_design(k, 8, 62, method = 6))
show_line(
  "Method 6 with %s attributes in 496 pairs: %s ms.",
  toString(widths), toString(round(vapply(widths, time_for, 0)))
)
