format: jb-book
root: chapters/index
parts:
  - caption: Before you start
    chapters:
      - file: chapters/preface
      - file: chapters/reading-a-proof
  - caption: I. Definitions
    numbered: 1
    chapters:
      - file: chapters/problems
      - file: chapters/convex-sets
      - file: chapters/convex-functions
      - file: chapters/matrices-norms
      - file: chapters/smoothness
  - caption: II. Projections
    numbered: 1
    chapters:
      - file: chapters/optimality
      - file: chapters/projections
  - caption: III. Gradient descent rates
    numbered: 1
    chapters:
      - file: chapters/gradient-descent
      - file: chapters/projected-gradient
      - file: chapters/reductions
      - file: chapters/acceleration
  - caption: IV. Subgradient methods
    numbered: 1
    chapters:
      - file: chapters/subgradients
      - file: chapters/subgradient-method
  - caption: V. Tight rates
    numbered: 1
    chapters:
      - file: chapters/tight-rates
      - file: chapters/your-own-method
  - caption: VI. Beyond the notes
    numbered: 1
    chapters:
      - file: chapters/duality
      - file: chapters/proximal
      - file: chapters/stochastic
      - file: chapters/online
      - file: chapters/frank-wolfe
  - caption: Reference
    chapters:
      - file: chapters/reference/rates
      - file: chapters/reference/ledger
      - file: chapters/reference/trusted-rules
      - file: chapters/reference/notation
      - file: chapters/reference/concordance
      - file: chapters/reference/bibliography
      - file: chapters/reference/browser
      - file: chapters/reference/own-problem
      - file: chapters/reference/writing-proofs
      - file: chapters/reference/api
      - file: chapters/reference/performance
      - file: chapters/reference/building
      - file: chapters/reference/instructors
      - file: chapters/reference/marking
      - file: chapters/reference/contributing
