//! `eigenbench._native`, which `_native.pyi` describes. Arrays cross as the bytes of their doubles, row by row.

use eigenbench::internal;
use pyo3::PyTypeInfo;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

pyo3::create_exception!(
    eigenbench,
    Error,
    PyValueError,
    "Bad input or a failure of the system, in the words of the command line."
);

fn raise(error: eigenbench::Error) -> PyErr {
    Error::new_err(error.to_string())
}

fn numbers(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

fn rows(bytes: &[u8], width: usize) -> Vec<Vec<f64>> {
    numbers(bytes).chunks(width.max(1)).map(Vec::from).collect()
}

fn bytes<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> Vec<u8> {
    numbers.into_iter().flat_map(|number| number.to_ne_bytes()).collect()
}

/// What pickle keeps of an object: a function that makes it again, and that function's arguments.
type Reduced<'py> = (Bound<'py, PyAny>, (Vec<u8>,));

fn reduced<T: PyTypeInfo>(
    py: Python<'_>,
    pack: impl FnOnce() -> Result<Vec<u8>, eigenbench::Error> + Send,
) -> PyResult<Reduced<'_>> {
    Ok((py.get_type::<T>().getattr("unpack")?, (py.detach(pack).map_err(raise)?,)))
}

#[pyclass(frozen, module = "eigenbench._native")]
struct Display(internal::Display);

#[pymethods]
impl Display {
    #[staticmethod]
    fn unpack(py: Python, packed: &[u8]) -> PyResult<Self> {
        py.detach(|| internal::Display::unpack(packed)).map(Self).map_err(raise)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        reduced::<Self>(py, || self.0.pack())
    }

    fn plain(&self) -> String {
        self.0.plain()
    }

    fn html(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.html()).map_err(raise)
    }
}

#[pyclass(frozen, module = "eigenbench._native")]
struct Solved(internal::Solved);

#[pymethods]
impl Solved {
    #[staticmethod]
    fn read(py: Python, folder: PathBuf) -> PyResult<Self> {
        py.detach(|| internal::Solved::read(&folder)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn unpack(py: Python, packed: &[u8]) -> PyResult<Self> {
        py.detach(|| internal::Solved::unpack(packed)).map(Self).map_err(raise)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        reduced::<Self>(py, || self.0.pack())
    }

    fn result(&self) -> PyResult<String> {
        self.0.result().map_err(raise)
    }

    #[pyo3(signature = (points, dim, amplitude, adjoint = false))]
    fn values(
        &self,
        py: Python,
        points: &[u8],
        dim: usize,
        amplitude: Option<f64>,
        adjoint: bool,
    ) -> PyResult<(usize, Vec<u8>)> {
        let (columns, values) =
            py.detach(|| self.0.values(&rows(points, dim), amplitude, adjoint)).map_err(raise)?;
        Ok((columns, bytes(&values)))
    }

    fn display(&self) -> Display {
        Display(self.0.display.clone())
    }
}

#[pyclass(frozen, module = "eigenbench._native")]
struct Job(internal::Job, Raised);

/// The first exception of a coefficient's function.
type Raised = Arc<Mutex<Option<PyErr>>>;

/// `function` takes the bytes of the points and their width, and gives the bytes of the values.
fn coefficient(function: Py<PyAny>, raised: Raised) -> eigenbench::Coefficient {
    eigenbench::Coefficient::from_batch_fn(move |points, width| {
        let points = bytes(points);
        let called = Python::try_attach(|py| {
            let values = function.call1(py, (&points[..], width))?;
            Ok(numbers(values.extract(py)?))
        });
        called.ok_or("Python has shut down")?.map_err(|error: PyErr| {
            raised.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
            "it raised an exception".into()
        })
    })
}

#[pymethods]
impl Job {
    #[new]
    #[pyo3(signature = (order, functions = Vec::new()))]
    fn start(order: &str, functions: Vec<(String, Py<PyAny>)>) -> PyResult<Self> {
        let raised = Raised::default();
        let named = |(name, function)| (name, coefficient(function, raised.clone()));
        let order = internal::Order::parse(order).map_err(raise)?;
        let job =
            internal::Job::start(order.with_functions(functions.into_iter().map(named).collect()));
        Ok(Self(job.map_err(raise)?, raised))
    }

    fn wait(
        &self,
        py: Python,
        milliseconds: u64,
    ) -> PyResult<Option<(Vec<Solved>, Option<Display>)>> {
        let end =
            py.detach(|| self.0.wait(Duration::from_millis(milliseconds))).map_err(|error| {
                let raised = self.1.lock().unwrap_or_else(PoisonError::into_inner).take();
                raised.unwrap_or_else(|| raise(error))
            })?;
        Ok(end.map(|end| (end.runs.into_iter().map(Solved).collect(), end.scan.map(Display))))
    }

    fn progress(&self) -> Option<(f64, String)> {
        self.0.progress()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn stop(&self) {
        self.0.stop();
    }
}

#[pyclass(frozen, module = "eigenbench._native")]
struct Task(internal::Task);

#[pymethods]
impl Task {
    #[new]
    fn new(py: Python, order: &str) -> PyResult<Self> {
        py.detach(|| internal::Task::new(&internal::Order::parse(order)?)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn unpack(py: Python, packed: &[u8]) -> PyResult<Self> {
        py.detach(|| internal::Task::unpack(packed)).map(Self).map_err(raise)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        reduced::<Self>(py, || self.0.pack())
    }

    fn description(&self) -> PyResult<String> {
        self.0.description().map_err(raise)
    }

    fn points(&self) -> Vec<u8> {
        bytes(self.0.points().iter().flatten())
    }

    fn score(
        &self,
        py: Python,
        answer: &str,
        modes: Option<(&[u8], usize)>,
        out: Option<PathBuf>,
    ) -> PyResult<Solved> {
        let modes = modes.map(|(values, points)| rows(values, 2 * points));
        py.detach(|| self.0.score(answer, modes, out.as_deref())).map(Solved).map_err(raise)
    }
}

#[pyfunction]
fn command(py: Python, program: PathBuf, arguments: Vec<OsString>) -> PyResult<u8> {
    py.detach(|| internal::on_threads(None, || Ok(internal::main_as(program, arguments))))
        .map_err(raise)
}

// Without this, pyo3 would declare the module fit for a free-threaded Python, which has not been tested.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_class::<Display>()?;
    module.add_class::<Solved>()?;
    module.add_class::<Job>()?;
    module.add_class::<Task>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
