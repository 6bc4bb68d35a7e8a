# Both run the `boundc` on the PATH over the inputs in boundc.toml, not over the staged files alone,
# since a change to a callee changes its callers' costs.
- id: boundc-check
  name: boundc check
  description: Fail when a function's cost grows faster than in the baseline
  entry: boundc check
  language: system
  pass_filenames: false
  files: (\.[ch]|boundc\.toml|boundc-baseline\.json)$

- id: boundc-annotate
  name: boundc annotate
  description: Keep the comments with each function's bound up to date
  entry: boundc annotate
  language: system
  pass_filenames: false
  files: (\.[ch]|boundc\.toml)$
