//! Between R's lists and the core's designs, models and restrictions.

use extendr_api::prelude::*;
use pairblock_core::attributes::{attribute_number, level_number, Attribute};
use pairblock_core::problem::restrictions::{Rule, Standings};
use pairblock_core::{
    Class, Curvature, Design, MainEffects, Model, Nesting, Prior, Problem, Request, Restrictions,
    Result, Shown, Specification, Third,
};

use crate::convert::{column, malformed, texts, Fields};
use crate::value::{record, Value};

impl Fields {
    pub fn class(&self) -> Result<Class> {
        Class::new(self.levels()?, self.counts("block_sizes")?)
    }

    pub fn levels(&self) -> Result<Vec<usize>> {
        self.each("attributes", |_, labels| Ok(labels.len()))
    }

    pub fn main_effects(&self) -> Result<MainEffects> {
        let (class, model) = (self.class()?, self.model()?);
        model.check_size(&class)?;
        model.main_effects(&class).ok_or_else(|| malformed("model"))
    }

    pub fn design(&self) -> Result<Design> {
        let (class, first, second) = (self.class()?, self.get("first")?, self.get("second")?);
        let sides = first
            .as_integer_slice()
            .zip(second.as_integer_slice())
            .ok_or_else(|| malformed("first"))?;
        Design::from_level_numbers(&class, |row, attribute| {
            let at = attribute * class.pairs() + row;
            Some([(*sides.0.get(at)?).into(), (*sides.1.get(at)?).into()])
        })
    }

    pub fn attributes(&self) -> Result<Vec<Attribute>> {
        self.each("attributes", |name, labels| {
            Ok(Attribute { name: name.into(), levels: texts(labels)? })
        })
    }

    /// Profiles from the matrices `levels` and `numbers`, a row for each. Level 0 is off the levels.
    pub fn profiles(&self) -> Result<impl ExactSizeIterator<Item = Vec<Shown>>> {
        let (levels, numbers) = (self.integers("levels")?, self.matrix("numbers")?);
        let count = numbers.nrows();
        Ok((0..count).map(move |row| {
            let shown = |k: usize| match usize::try_from(levels[k * count + row] - 1) {
                Ok(level) => Shown::Level(level),
                Err(_) => Shown::Number(numbers[(row, k)]),
            };
            (0..numbers.ncols()).map(shown).collect()
        }))
    }

    /// The problem, seed, effort and curvature, which is empty for the automatic one.
    pub fn request(&self) -> Result<Request> {
        let (class, model) = (self.class()?, self.model()?);
        let (criterion, restrictions) = (self.text("criterion")?.parse()?, self.restrictions()?);
        let request = Request::new(Problem::new(class, model, criterion, restrictions)?);
        let curvature = match self.optional("curvature", Self::numbers)?.as_deref() {
            Some(&[weight]) => Curvature::Weight(weight),
            Some(_) => Curvature::IfPossible,
            None => request.curvature,
        };
        Ok(Request { seed: self.seed()?, effort: self.number("effort")?, curvature, ..request })
    }

    /// The model with priors of zero.
    pub fn structure(&self) -> Result<Model> {
        let (stated, attributes) = (self.fields("model")?, self.attributes()?);
        let number = |name: &str| attribute_number(&attributes, name);
        let level = |name: &str, label: &String| Ok(level_number(&attributes, name, label)?.1);
        let slope = |name: &str, values: &Robj| {
            Ok((number(name)?, values.as_real_vector().ok_or_else(|| malformed("numeric"))?))
        };
        let interaction =
            |_: &str, names: &Robj| texts(names)?.iter().map(|name| number(name)).collect();
        let nesting = |name: &str, under: &Robj| {
            let (parent, labels) = under
                .as_list()
                .and_then(|list| list.iter().next())
                .ok_or_else(|| malformed("nested"))?;
            let parent_levels =
                texts(&labels)?.iter().map(|label| level(parent, label)).collect::<Result<_>>()?;
            Ok(Nesting { attribute: number(name)?, parent: number(parent)?, parent_levels })
        };
        let third = match self.optional("status_quo", Self::fields)? {
            Some(profile) => Some(Third::StatusQuo(profile.profiles()?.flatten().collect())),
            None if stated.flag("ties")? => Some(Third::Tie),
            None if stated.optional("dual", Self::flag)?.is_some() => Some(Third::Dual),
            None => stated.flag("neither")?.then_some(Third::Neither),
        };
        let specification = Specification {
            response: stated.text("response")?.parse()?,
            coding: stated.text("coding")?.parse()?,
            numeric: stated.each("numeric", slope)?,
            interactions: stated.each("interactions", interaction)?,
            nested: stated.each("nested", nesting)?,
            omitted: self.indices("omitted")?,
            third,
            position: stated.flag("position")?,
            price: stated.optional("price", Self::text)?.as_deref().map(number).transpose()?,
        };
        Model::new(&self.levels()?, specification)
    }

    pub fn model(&self) -> Result<Model> {
        let (model, stated) = (self.structure()?, self.fields("model")?);
        let model = match stated.optional("taste_sd", Self::matrix)? {
            Some(covariance) => model
                .with_tastes(&covariance, stated.optional("sigma", Self::number)?.unwrap_or(1.0))?,
            None => model,
        };
        let model = match stated.optional("earlier", Self::matrix)? {
            Some(information) => model.with_earlier(information)?,
            None => model,
        };
        let mean = stated.optional("priors", Self::numbers)?.filter(|_| !model.has_block_effects());
        let Some(mean) = mean else { return Ok(model) };
        model.with_prior(
            match (stated.optional("draws", Self::matrix)?, stated.optional("sd", Self::matrix)?) {
                (Some(draws), _) => Prior::sample(&draws)?,
                (_, Some(covariance)) => Prior::normal(mean, &covariance)?,
                _ => Prior::Fixed(mean),
            },
        )
    }

    /// The restrictions as a design stores them.
    pub fn named_restrictions(&self) -> Result<Restrictions<String>> {
        let stored = self.fields("restrictions")?;
        let combination = |_: &str, value: &Robj| {
            let entries = value.as_list().unwrap_or_default().iter();
            entries.map(|(name, label)| Ok((name.to_owned(), texts(&label)?.concat()))).collect()
        };
        let ranks = |_: &str, ranks: &Robj| {
            let ranks = ranks.as_integer_slice().ok_or_else(|| malformed("ranks"))?;
            Ok(ranks.iter().map(|&rank| rank as usize).collect())
        };
        let standings = |_: &str, own: &Robj| {
            let own = own.as_integer_slice().ok_or_else(|| malformed("standings"))?;
            Ok(own.iter().map(|&standing| standing.min(255) as u8).collect())
        };
        let rule = |_: &str, rule: &Robj| {
            let rule = Self::new(rule)?;
            Ok(Rule {
                text: rule.text("text")?,
                attributes: rule.texts("attributes")?,
                sides: rule.counts("sides")?,
                levels: rule.counts("levels")?,
                allowed: rule.flags("allowed")?,
            })
        };
        Ok(Restrictions {
            allow_repeats: stored.flag("allow_repeats")?,
            n_varying: stored.optional("n_varying", Self::counts)?.unwrap_or_default(),
            exclude: stored.each("exclude", combination)?,
            ordered: stored.texts("ordered")?,
            ranks: stored.each("ranks", ranks)?,
            allow_overlap: stored.flag("allow_overlap")?,
            varying_among: stored.texts("varying_among")?,
            rules: stored.each("rules", rule)?,
            balanced: stored.texts("balanced")?,
            complete_blocks: stored.flag("complete_blocks")?,
            standings: Standings(stored.each("standings", standings)?),
            nearly_balanced: stored.texts("nearly_balanced")?,
            ..Default::default()
        })
    }

    pub fn restrictions(&self) -> Result<Restrictions> {
        self.named_restrictions()?.numbered(&self.attributes()?)
    }
}

pub fn restrictions_to_r(stored: Restrictions<String>) -> Value {
    let combination = |levels: Vec<(String, String)>| {
        Value::named(levels.into_iter().map(|(name, label)| (name, label.into())))
    };
    let rule = |Rule { text, attributes, sides, levels, allowed }| {
        record!(
            text = text,
            attributes = attributes,
            sides = sides,
            levels = levels,
            allowed = allowed
        )
    };
    record!(
        allow_repeats = stored.allow_repeats,
        n_varying = Some(stored.n_varying).filter(|counts| !counts.is_empty()),
        exclude = Value::list(stored.exclude.into_iter().map(combination)),
        ordered = stored.ordered,
        ranks = Value::list(stored.ranks),
        allow_overlap = stored.allow_overlap,
        varying_among = stored.varying_among,
        rules = Value::list(stored.rules.into_iter().map(rule)),
        balanced = stored.balanced,
        complete_blocks = stored.complete_blocks,
        standings =
            Value::list(stored.standings.0.iter().map(|own| column(own, |&s| i32::from(s)))),
        nearly_balanced = stored.nearly_balanced
    )
}

/// The block sizes, and the level numbers of each side as a matrix.
pub fn design_to_r(design: &Design) -> Value {
    let class = design.class();
    let side = |side: usize| {
        Value::integer_matrix(class.pairs(), class.attributes(), |row, k| {
            design.row(row)[k].levels()[side] as i32 + 1
        })
    };
    record!(block_sizes = class.block_sizes().to_vec(), first = side(0), second = side(1))
}
