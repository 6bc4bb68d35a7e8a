//! The integration tests, in one binary so that they are linked once.

mod annotate;
mod bitcode;
mod cases;
mod check;
mod command;
mod counterexamples;
mod examples;
mod first_run;
mod hotspots;
mod html;
mod layers;
mod manual;
mod native;
mod project;
mod regressions;
mod released;
mod sandbox;
mod steady;
