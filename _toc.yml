format: jb-book
root: book/index
parts:
  - chapters:
      - file: book/notation
  - caption: I. One model, one total
    numbered: 2
    chapters:
      - file: book/part1/01-two-views
      - file: book/part1/02-model-and-slope
      - file: book/part1/03-error-of-a-total
      - file: book/part1/04-old-friends
  - caption: II. Chains and strata
    numbered: 2
    chapters:
      - file: book/part2/05-chains
      - file: book/part2/06-borrowing
      - file: book/part2/07-chains-across-strata
      - file: book/part2/08-weights-and-outliers
      - file: book/part2/09-several-variables
      - file: book/part2/10-business-survey
  - caption: III. The design's view
    numbered: 2
    chapters:
      - file: book/part3/11-design-randomness
      - file: book/part3/12-regression-estimators
      - file: book/part3/13-unknown-size
      - file: book/part3/14-two-frames-two-phases
      - file: book/part3/15-weight-or-impute
  - caption: IV. When the model is wrong
    numbered: 2
    chapters:
      - file: book/part4/16-wrong-variance
      - file: book/part4/17-wrong-slope
  - caption: In practice
    chapters:
      - file: book/practice/own-data
      - file: book/practice/own-formula
      - file: book/practice/instructors
  - caption: Reference
    chapters:
      - file: book/reference/formulas
      - file: book/reference/glossary
      - file: book/reference/ledger
      - file: book/reference/errata
      - file: book/reference/engine
      - file: book/reference/api
      - file: book/reference/data
      - file: book/reference/speed
      - file: book/reference/bibliography
