#' A Hadamard matrix
#'
#' A Hadamard matrix is a square matrix of 1 and -1 with orthogonal columns, and its *order* is its
#' number of rows. Many of the [constructions][design_methods] are built from one; you do not need
#' this function to make a design.
#'
#' The function builds every possible order up to 1,000 except 668, 716 and 892. It also builds
#' every larger order that one of these families gives: Sylvester, Paley I and II over prime powers,
#' Miyamoto, Kronecker products, and Goethals-Seidel arrays of Williamson sequences, T-sequences or
#' difference families. The package's source code cites the origin of each table that it uses.
#'
#' An order that cannot exist gives an error of class `pairblock_error_hadamard_impossible`. An
#' order that may exist but is not built here gives a `pairblock_error_hadamard_unknown`.
#'
#' @param n The order: 1, 2 or a multiple of 4.
#'
#' @return An integer matrix whose first row and column are all 1.
#' @references
#' Best, D., Djokovic, D. Z., Kharaghani, H. and Ramp, H. (2013). Turyn-type sequences:
#' classification, enumeration, and construction. *Journal of Combinatorial Designs*, 21, 24-35.
#'
#' Djokovic, D. Z. (1992). Construction of some new Hadamard matrices. *Bulletin of the Australian
#' Mathematical Society*, 45, 327-332.
#'
#' Djokovic, D. Z. (2008). Hadamard matrices of order 764 exist. *Combinatorica*, 28, 487-489.
#'
#' Hall, M. (1986). *Combinatorial Theory*, 2nd edition. Wiley.
#'
#' Kharaghani, H. and Tayfeh-Rezaie, B. (2005). A Hadamard matrix of order 428. *Journal of
#' Combinatorial Designs*, 13, 435-440.
#'
#' London, S. (2013). *Constructing New Turyn Type Sequences, T-Sequences and Hadamard Matrices*.
#' PhD thesis, University of Illinois at Chicago.
#'
#' Miyamoto, M. (1991). A construction of Hadamard matrices. *Journal of Combinatorial Theory,
#' Series A*, 57, 86-108.
#'
#' Turyn, R. J. (1972). An infinite class of Williamson matrices. *Journal of Combinatorial Theory,
#' Series A*, 12, 319-321.
#' @examples
#' hadamard(4)
#' all(crossprod(hadamard(92)) == 92 * diag(92))
#' @export
hadamard <- function(n) {
  check_required("n")
  unwrap(rs_hadamard(list(order = check_count(n, "n"))))
}
