# The program is analysed whole, so neither hook is given file names. Both read ownership.toml.
- id: ownership
  name: ownership
  description: Fail on leaks and memory errors that are not in the baseline.
  entry: ownership check
  language: python
  types_or: [c, c++]
  pass_filenames: false
- id: ownership-diff
  name: ownership (changed lines)
  description: Fail on leaks and memory errors that touch this commit's changes.
  entry: ownership check --diff HEAD
  language: python
  types_or: [c, c++]
  pass_filenames: false
