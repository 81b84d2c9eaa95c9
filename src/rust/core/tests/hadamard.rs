use pairblock_core::{ErrorKind, Hadamard, Matrix};

fn assert_hadamard(order: usize) {
    let h = Hadamard::new(order).unwrap();
    let matrix = Matrix::from_fn(order, order, |row, column| h.entry(row, column).into());
    assert!(matrix.iter().all(|entry| entry.abs() == 1.0), "order {order}");
    assert!(
        matrix.row(0).iter().chain(&matrix.column(0)).all(|&entry| entry == 1.0),
        "order {order}"
    );
    assert!(
        matrix.transpose() * &matrix == Matrix::identity(order, order) * order as f64,
        "order {order}"
    );
}

#[test]
fn every_order_up_to_256_is_built() {
    [1, 2].into_iter().chain((4..=256).step_by(4)).for_each(assert_hadamard);
}

#[test]
fn every_larger_order_that_is_built_is_right() {
    let built: Vec<usize> =
        (260..=1000).step_by(4).filter(|&order| Hadamard::is_built(order)).collect();
    // 260 and 324 multiply T-sequences by Williamson sequences, and 344 needs GF(7³).
    assert!([260, 324, 344, 356, 428, 1000].iter().all(|order| built.contains(order)));
    built.into_iter().for_each(assert_hadamard);
}

#[test]
fn impossible_and_unknown_orders_differ() {
    let kind = |order| Hadamard::new(order).err().map(|error| error.kind);
    assert_eq!([0, 3, 6, 10].map(kind), [Some(ErrorKind::HadamardImpossible); 4]);
    assert_eq!(kind(668), Some(ErrorKind::HadamardUnknown));
}
