format: jb-book
root: book/index
parts:
  - caption: From the rule to 1, 5, 3
    numbered: 1
    chapters:
      - file: book/model
      - file: book/three-regimes
      - file: book/laboratory
      - file: book/early
      - file: book/intermediate
      - file: book/late
      - file: book/ratios
      - file: book/stability
  - caption: Checking the paper
    numbered: 1
    chapters:
      - file: book/master-equation
        title: The master equation
      - file: book/limits
      - file: book/report
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: book/queue
      - file: book/drift
      - file: book/beyond-mean-field
      - file: book/fluctuations
      - file: book/far-from-equilibrium
      - file: book/more-people
      - file: book/homophily
      - file: book/epidemics
      - file: book/summary
  - caption: Reference
    chapters:
      - file: book/own-network
      - file: book/research-runs
      - file: book/engine
      - file: book/api
      - file: book/upgrading
      - file: book/notation
      - file: book/bibliography
      - file: book/contributing
