//! Prints the bound of each function: `cargo run --example bounds -- c-examples/loops.c`.

fn main() -> Result<(), boundc::Error> {
    let mut inputs: Vec<_> = std::env::args_os().skip(1).collect();
    if inputs.is_empty() {
        inputs.push("c-examples/loops.c".into());
    }
    for function in boundc::Analysis::new().run(inputs)?.functions {
        match (function.bound, function.reason) {
            (Some(bound), _) => println!("{} takes at most {bound} steps", function.name),
            (None, Some(reason)) => println!("{} has no bound: {reason}", function.name),
            (None, None) => println!("{} has no bound", function.name),
        }
    }
    Ok(())
}
