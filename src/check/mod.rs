//! The certificate checker: a trusted kernel, and untrusted provers that feed it.

pub(crate) mod kernel;
