//! Certificates that effort has been spent on. Under the rating model, a search finds the best design
//! that it can, and the exhaustive prover then tries to show that none is better.
//!
//! It takes a design and a request that it obeys. A unit of effort costs a few seconds at most.
//!
//! ```
//! # use pairblock_core::{example::*, *};
//! let (request, control) = (request(&[2; 6], &[7]), &Control::new(1));
//! let design = request.run(control).unwrap().design;
//! assert!(request.certify(&design, &Criterion::ALL, control).unwrap()[0].is_proven());
//! ```

use crate::certify::exhaustive::{Finding, Prover, Work};
use crate::{
    Certificate, Certifier, Control, Criterion, Design, Evidence, MainEffects, Problem, Request,
    Restrictions, Result, Scope, Spectrum,
};

/// The prover's work for a unit of effort: on the request's own criterion, and on each of the others.
const OWN_WORK: f64 = 2.5e9;
const OTHER_WORK: f64 = 6e8;

/// Values closer than this are left for the prover to tell apart.
const SAME_VALUE: f64 = 1e-9;

impl Request {
    /// `criteria` are those whose bounds are worth any work.
    pub fn certify(
        &self,
        design: &Design,
        criteria: &[Criterion],
        control: &Control,
    ) -> Result<Vec<Certificate>> {
        let Problem { model, restrictions, class, criterion: own } = &self.problem;
        let mut certificates =
            Certifier { model, restrictions, effort: self.effort, criteria, control }
                .certify(design)?;
        let is_provable = |class: &MainEffects| {
            self.effort > 0.0 && certificates[0].value > 0.0 && Prover::reaches(class)
        };
        let Some(class) = model.main_effects(class).filter(is_provable) else {
            return Ok(certificates);
        };
        let work = |criterion: Criterion| {
            (self.effort * if criterion == *own { OWN_WORK } else { OTHER_WORK }) as u64
        };
        let mut wanted: Vec<&mut Certificate> =
            certificates.iter_mut().filter(|row| criteria.contains(&row.criterion)).collect();
        if wanted.is_empty() {
            return Ok(certificates);
        }
        wanted.sort_by_key(|row| row.criterion != *own);
        control.begin_phase(0.0, 1.0);
        wanted.iter().for_each(|row| control.plan(work(row.criterion)));
        let prove = |at: usize, _: &dyn Fn() -> bool| {
            let (mut certificate, report) = (wanted[at].clone(), |done: u64| {
                control.advance(done);
                control.is_cancelled()
            });
            let mut work = Work::new(work(certificate.criterion), &report);
            let is_free = Scope::new(&class, restrictions, design.has_ties()) == Scope::NoTies;
            // A proof among designs without ties is the easier, and one among all can only follow it.
            if is_free && certificate.criterion != Criterion::D {
                self.prove(&mut certificate, design, &class, Scope::NoTies, &mut work, control);
                if !certificate.is_proven() {
                    return certificate;
                }
            }
            self.prove(&mut certificate, design, &class, Scope::All, &mut work, control);
            certificate
        };
        let proven = control.batch(wanted.len(), true, prove, |_| false);
        control.check()?;
        wanted.into_iter().zip(proven).for_each(|(row, proven)| *row = proven);
        Ok(certificates)
    }

    fn prove(
        &self,
        certificate: &mut Certificate,
        design: &Design,
        class: &MainEffects,
        scope: Scope,
        work: &mut Work,
        control: &Control,
    ) {
        let Some(known) = certificate.evidence.clone() else { return };
        if known.is_met && [Scope::All, scope].contains(&known.scope) {
            return;
        }
        let criterion = certificate.criterion;
        let search_with = |part: &MainEffects, effort: f64| {
            let mut request = Self { effort, ..Self::report((**part).clone(), criterion).ok()? };
            request.problem.restrictions = Restrictions {
                allow_overlap: scope == Scope::All && criterion != Criterion::D,
                ..Default::default()
            };
            Some(request.run(&control.for_subtask()).ok()?.design)
        };
        let prover = Prover { criterion, scope, search: &|part| search_with(part, 0.05) };
        // Most proofs are quicker than a search.
        let (mut found, mut rival) = (
            work.within(work.left().min(OWN_WORK as u64) / 50, |work| {
                prover.prove(class, design, work)
            }),
            None,
        );
        if !found.is_met {
            let valued = search_with(class, 0.3 * self.effort)
                .map(|rival| (Spectrum::of(class, &rival).value(criterion), rival));
            rival = valued.filter(|(value, _)| *value > certificate.value * (1.0 + SAME_VALUE));
            // A rival above the bound in hand is outside its scope, and shows that no proof can lower it.
            if rival.as_ref().is_some_and(|(value, _)| *value > known.bound * (1.0 + SAME_VALUE)) {
                return;
            }
            let longer =
                prover.prove(class, rival.as_ref().map_or(design, |(_, rival)| rival), work);
            found = Finding { bound: found.bound.min(longer.bound), ..longer };
        }
        let is_met = found.is_met && rival.is_none();
        let is_sharp = found.is_met && self.problem.restrictions.kinds().is_empty();
        let evidence = Evidence::new(
            "exhaustive",
            if is_met { certificate.value } else { found.bound },
            scope,
            is_met,
        );
        certificate.offer(Evidence { is_sharp, ignored: known.ignored, ..evidence });
    }
}
