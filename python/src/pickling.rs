//! Lets the values that describe a run travel between processes.

/// Gives a class the listed methods, and those that pickle it. A pickle holds the fields by name,
/// and one that it lacks gets its default, so fields can be added.
macro_rules! picklable {
    ($class:ident { $($field:ident),+ }, $($methods:tt)*) => {
        #[pymethods]
        impl $class {
            $($methods)*

            fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, pyo3::types::PyTuple>> {
                // Without `..`, a field that is missing from the list does not compile.
                let Self { $($field),+ } = self.clone();
                let fields = pyo3::types::PyDict::new(py);
                $(fields.set_item(stringify!($field), $field)?;)+
                (py.get_type::<Self>().getattr("_restore")?, (fields,)).into_pyobject(py)
            }

            #[classmethod]
            fn _restore(_class: &Bound<'_, pyo3::types::PyType>, fields: &Bound<'_, pyo3::types::PyDict>) -> PyResult<Self> {
                let mut value = Self::default();
                $(if let Some(field) = fields.get_item(stringify!($field))? {
                    value.$field = field.extract()?;
                })+
                Ok(value)
            }
        }
    };
}
