//! The only place that chooses. From the analysis and the recipe it settles the `method`, the `transform`, the
//! `network` and its `schedule`, each with its reason. docs/recipes.md says what each setting means.

mod checks;
mod decision;
mod intent;
mod method;
mod network;
mod schedule;
pub mod settings;
pub mod stage;
mod transform;
mod work;

pub use decision::Decision;
pub use method::{MethodSettings, Plan};
