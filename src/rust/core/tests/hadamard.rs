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
fn every_order_up_to_1000_is_built_but_three() {
    let orders = [1, 2].into_iter().chain((4..=1000).step_by(4));
    let (built, missing): (Vec<usize>, _) = orders.partition(|&order| Hadamard::is_built(order));
    assert_eq!(missing, [668, 716, 892]);
    built.into_iter().for_each(assert_hadamard);
}

#[test]
fn the_larger_tabled_families_are_right() {
    [1004, 2524].into_iter().for_each(assert_hadamard);
}

#[test]
fn impossible_and_unknown_orders_differ() {
    let kind = |order| Hadamard::new(order).err().map(|error| error.kind);
    assert_eq!([0, 3, 6, 10].map(kind), [Some(ErrorKind::HadamardImpossible); 4]);
    assert_eq!(kind(668), Some(ErrorKind::HadamardUnknown));
}
