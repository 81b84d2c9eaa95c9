#' A Hadamard matrix
#'
#' A square matrix of 1 and -1 with orthogonal columns. Every possible order up to 256 is built, and
#' every larger one that these families reach: Sylvester, Paley I and II over prime powers,
#' Kronecker products, and Goethals-Seidel arrays of Williamson sequences and T-sequences.
#'
#' An order that cannot exist gives a `pairblock_error_hadamard_impossible`. One that may exist but
#' is not built here gives a `pairblock_error_hadamard_unknown`.
#'
#' @param n The order: 1, 2 or a multiple of 4.
#'
#' @return An integer matrix whose first row and column are all 1.
#' @references
#' Best, D., Djokovic, D. Z., Kharaghani, H. and Ramp, H. (2013). Turyn-type sequences:
#' classification, enumeration, and construction. *Journal of Combinatorial Designs*, 21, 24-35.
#'
#' Hall, M. (1986). *Combinatorial Theory*, 2nd edition. Wiley.
#'
#' Kharaghani, H. and Tayfeh-Rezaie, B. (2005). A Hadamard matrix of order 428. *Journal of
#' Combinatorial Designs*, 13, 435-440.
#'
#' London, S. (2013). *Constructing New Turyn Type Sequences, T-Sequences and Hadamard Matrices*.
#' PhD thesis, University of Illinois at Chicago.
#' @examples
#' hadamard(4)
#' all(crossprod(hadamard(92)) == 92 * diag(92))
#' @export
hadamard <- function(n) {
  check_required("n")
  unwrap(rs_hadamard(list(order = check_count(n, "n"))))
}
