//! Prints a checksum of the design that each kernel finds, to compare processors by.

use pairblock_core::{
    Class, Control, Criterion, Matrix, Model, Prior, Problem, Request, Response, Result, Rng,
    Specification, Third,
};

fn show(name: &str, request: Request, effort: f64) -> Result<()> {
    let design = Request { effort, ..request }.run(&Control::new(2))?.design;
    let levels = design.rows().flatten().flat_map(|cell| cell.levels());
    let sum =
        levels.fold(0_u64, |sum, level| sum.wrapping_mul(1_000_003).wrapping_add(level as u64));
    println!("{name}: {sum:016x}");
    Ok(())
}

fn choices(model: Model) -> Result<Request> {
    let class = Class::new(vec![3, 3, 2], vec![5; 3])?;
    Problem::new(class, model, Criterion::D, Default::default()).map(Request::new)
}

fn main() -> Result<()> {
    for criterion in [Criterion::D, Criterion::A, Criterion::E] {
        let request = Request::report(Class::two_level(11, vec![5; 5])?, criterion)?;
        show(&format!("two levels, {criterion:?}"), request, 0.05)?;
    }
    let request = Request::report(Class::new(vec![3, 3, 2, 6], vec![9; 4])?, Criterion::D)?;
    show("more levels", request, 0.05)?;
    show(
        "no pair to spare",
        Request::report(Class::two_level(64, vec![65])?, Criterion::D)?,
        0.02,
    )?;

    let stated =
        Specification { third: Some(Third::Neither), ..Specification::new(Response::Choice) };
    let (means, mut rng) = (vec![0.3, -0.2, 0.5, 0.1, -0.4, -0.6], Rng::new(1));
    let model = Model::new(&[3, 3, 2], stated)?.with_prior(Prior::Fixed(means.clone()))?;
    show("fixed priors", choices(model.clone())?, 0.1)?;
    let draws = Matrix::from_fn(6, 32, |row, _| means[row] + rng.share() - 0.5);
    show("uncertain priors", choices(model.clone().with_prior(Prior::Sample(draws))?)?, 0.05)?;
    show(
        "tastes that vary",
        choices(model.with_tastes(&(Matrix::identity(6, 6) * 0.3), 1.0)?)?,
        0.005,
    )
}
