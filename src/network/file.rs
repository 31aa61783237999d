//! Weights as safetensors: `model<m>.layer<l>.weight` and `.bias` in f64, with everything else that
//! evaluation needs as JSON in the header.

use super::ansatz::{Ansatz, Ended, Product, Reduced};
use super::features::Feature;
use super::hermite::Hermites;
use super::layers::{Network, Shape};
use super::model::{Lift, Model};
use crate::problem::Region;
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use serde::{Deserialize, Serialize};
use std::error::Error;

const FORMAT: u64 = 1;
const HEADER_KEY: &str = "eigenbench";

/// What the functions of a model mean.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Meaning {
    /// One function per mode.
    RealModes,
    /// The real and the imaginary part of each mode in turn.
    ComplexModes,
    /// The solution with this maximum.
    BranchPoint { amplitude: f64 },
    /// Both parts of each adjoint mode in turn. It follows the modes.
    AdjointModes,
    /// A committor or a mean passage time, and its error.
    Passage,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    models: Vec<Description>,
    /// If there is one, the models are its factors, and it stands here without them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    product: Option<Product>,
    /// If there is one, it leads to the only model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reduced: Option<Reduced>,
    /// If there is one, it belongs to the only model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ended: Option<Ended>,
    /// If there is one, the only model's modes are multiplied by exp(ik·x) with this k.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wave_vector: Option<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
struct Description {
    meaning: Meaning,
    region: Region,
    features: Vec<Feature>,
    envelope: bool,
    /// An earlier model that serves as the lift stands here whole, with its weights.
    #[serde(default)]
    lift: Lift,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<Hermites>,
    shape: Shape,
}

fn tensor_name(model: usize, layer: usize, part: &str) -> String {
    format!("model{model}.layer{layer}.{part}")
}

/// Only whole models may stand beside others.
pub fn encode(answers: &[(Meaning, Ansatz)]) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut tensors: Vec<(String, Vec<usize>, Vec<u8>)> = Vec::new();
    let mut header = Header {
        format: FORMAT,
        models: Vec::new(),
        product: None,
        reduced: None,
        ended: None,
        wave_vector: None,
    };
    if let [(_, Ansatz::Bloch(wave_vector, _))] = answers {
        header.wave_vector = Some(wave_vector.clone());
    }
    if let [(_, Ansatz::Ended(ended, _))] = answers {
        header.ended = Some(ended.clone());
    }
    if let [(_, Ansatz::Reduced(reduced, _))] = answers {
        header.reduced = Some(reduced.clone());
    }
    if let [(_, Ansatz::Product(product))] = answers {
        header.product = Some(Product { factors: Vec::new(), ..product.clone() });
    }
    let models = answers
        .iter()
        .flat_map(|(meaning, ansatz)| ansatz.models().iter().map(|model| (*meaning, model)));
    for (m, (meaning, model)) in models.enumerate() {
        let Model { region, features, envelope, lift, start, network: Network { shape, weights } } =
            model.clone();
        for (l, layer) in shape.layers().enumerate() {
            let bytes = |columns: std::ops::Range<usize>| {
                let rows = weights[layer.range()].chunks(layer.columns());
                rows.flat_map(|row| &row[columns.clone()])
                    .flat_map(|weight| weight.to_le_bytes())
                    .collect()
            };
            tensors.push((
                tensor_name(m, l, "weight"),
                vec![layer.outputs, layer.inputs],
                bytes(0..layer.inputs),
            ));
            tensors.push((
                tensor_name(m, l, "bias"),
                vec![layer.outputs],
                bytes(layer.inputs..layer.columns()),
            ));
        }
        header.models.push(Description { meaning, region, features, envelope, lift, start, shape });
    }
    let mut views = Vec::new();
    for (name, size, bytes) in &tensors {
        views.push((name.as_str(), TensorView::new(Dtype::F64, size.clone(), bytes)?));
    }
    let metadata = [(HEADER_KEY.to_string(), serde_json::to_string(&header)?)].into();
    Ok(safetensors::serialize(views, Some(metadata))?)
}

/// Whether a model's parts fit each other, and a file of this many bytes.
fn is_consistent(model: &Model, bytes: usize) -> bool {
    let Model { region, features, envelope, lift, start, network: Network { shape, .. } } = model;
    let lift_fits = match lift {
        Lift::Earlier(earlier) => {
            is_consistent(earlier, bytes)
                && (&earlier.region, earlier.functions()) == (region, 1)
                && earlier.network.weights.len() == earlier.network.shape.parameters()
        }
        Lift::Weighted(field) => field.variables().iter().all(|axis| *axis < region.dim()),
        _ => true,
    };
    lift_fits
        && features.iter().all(|feature| feature.fits(region))
        && features.iter().map(Feature::count).sum::<usize>() == shape.inputs
        && [shape.inputs, shape.width, shape.depth]
            .iter()
            .all(|size| (1..=bytes.min(1 << 20)).contains(size))
        && (usize::from(*envelope)..=bytes).contains(&shape.outputs)
        && start.iter().all(|start| start.fits(model.functions(), region.dim()))
}

pub fn decode(bytes: &[u8]) -> Result<Vec<(Meaning, Ansatz)>, Box<dyn Error>> {
    let (_, metadata) = SafeTensors::read_metadata(bytes)?;
    let header = metadata.metadata().as_ref().and_then(|entries| entries.get(HEADER_KEY));
    let header: serde_json::Value =
        serde_json::from_str(header.ok_or("eigenbench did not write this file")?)?;
    if let Some(format) = header["format"].as_u64().filter(|format| *format > FORMAT) {
        return Err(format!(
            "it has format {format}, and this release reads up to format {FORMAT}"
        )
        .into());
    }
    let tensors = SafeTensors::deserialize(bytes)?;
    let read = |name: String, size: &[usize]| -> Result<Vec<f64>, Box<dyn Error>> {
        let tensor = tensors.tensor(&name)?;
        if tensor.dtype() != Dtype::F64 || tensor.shape() != size {
            return Err(format!("tensor {name} has the wrong type or size").into());
        }
        Ok(tensor.data().as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect())
    };
    let mut models = Vec::new();
    let header = Header::deserialize(header)?;
    for (m, description) in header.models.into_iter().enumerate() {
        let Description { meaning, region, features, envelope, lift, start, shape } = description;
        let mut model = Model {
            region,
            features,
            envelope,
            lift,
            start,
            network: Network { shape, weights: Vec::new() },
        };
        if !is_consistent(&model, bytes.len()) {
            return Err("its header contradicts itself".into());
        }
        let weights = &mut model.network.weights;
        for (l, layer) in shape.layers().enumerate() {
            let matrix = read(tensor_name(m, l, "weight"), &[layer.outputs, layer.inputs])?;
            let biases = read(tensor_name(m, l, "bias"), &[layer.outputs])?;
            for (row, bias) in matrix.chunks(layer.inputs).zip(biases) {
                weights.extend(row);
                weights.push(bias);
            }
        }
        models.push((meaning, model));
    }
    if let (Some(wave_vector), [(meaning, model)]) = (header.wave_vector, &models[..]) {
        let fits = wave_vector.len() == model.region.dim() && model.functions().is_multiple_of(2);
        let modes = vec![(*meaning, Ansatz::Bloch(wave_vector, model.clone()))];
        return fits.then_some(modes).ok_or("its header contradicts itself".into());
    }
    match (header.product, header.reduced, header.ended, &models[..]) {
        (Some(product), ..) => with_factors(product, models),
        (_, _, Some(ended), [(meaning, model)]) if ended.fits(model) => {
            Ok(vec![(*meaning, Ansatz::Ended(ended, model.clone()))])
        }
        (_, Some(reduced), _, [(meaning, model)]) if reduced.leads_to(model) => {
            Ok(vec![(*meaning, Ansatz::Reduced(reduced, model.clone()))])
        }
        (_, Some(_), ..) | (_, _, Some(_), _) => Err("its header contradicts itself".into()),
        _ => {
            Ok(models.into_iter().map(|(meaning, model)| (meaning, Ansatz::Whole(model))).collect())
        }
    }
}

fn with_factors(
    product: Product,
    models: Vec<(Meaning, Model)>,
) -> Result<Vec<(Meaning, Ansatz)>, Box<dyn Error>> {
    let meaning = if product.complex { Meaning::ComplexModes } else { Meaning::RealModes };
    let product =
        Product { factors: models.into_iter().map(|(_, model)| model).collect(), ..product };
    if product.is_consistent() {
        Ok(vec![(meaning, Ansatz::Product(product))])
    } else {
        Err("its header contradicts itself".into())
    }
}
